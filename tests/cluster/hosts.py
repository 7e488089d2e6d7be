"""Machines in namespaces, on a bridge in a network namespace that the tests themselves move to."""

import ctypes
import itertools
import os
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]
SUBNET = "172.31.0.0/20"  # moto's default subnet in the first zone
CLONE_NEWNET = 0x40000000
NAMESPACES = ("--net", "--mount", "--uts", "--ipc", "--pid")
libc = ctypes.CDLL(None)
numbers = itertools.count(10)


def ip(words):
    subprocess.run(["ip", *words.split()], check=True)


def leave_the_real_network():
    """From here on no route leads off this machine. False if namespaces are not allowed."""
    trial = subprocess.run(["unshare", *NAMESPACES, "--fork", "--mount-proc", "true"])
    if trial.returncode != 0 or libc.unshare(CLONE_NEWNET) != 0:
        return False
    ip("link set lo up")
    ip("link add switch type bridge")
    ip("address add 172.31.0.1/20 dev switch")
    ip("link set switch up")
    return True


ISOLATED = leave_the_real_network()


def require_namespaces():
    if not ISOLATED:
        stop = pytest.fail if os.environ.get("JADMM_REQUIRE_NAMESPACES") else pytest.skip
        stop("needs the right to make network, mount and PID namespaces; run it as root")


class Host:
    def __init__(self, user_data="", key=""):
        number = next(numbers)
        self.name, self.address, self.cable = f"host{number}", f"172.31.0.{number}", f"v{number}"
        boot = (PROJECT / "tests/cluster/boot-host", self.name, f"{self.address}/20", PROJECT)
        self.process = subprocess.Popen(
            ["unshare", *NAMESPACES, "--kill-child", "--mount-proc", *boot],
            env=os.environ | {"KEY": key, "USER_DATA": user_data},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        assert self.process.stdout.readline()
        outer = self.process.pid
        self.pid = int(Path(f"/proc/{outer}/task/{outer}/children").read_text())
        ip(f"link add {self.cable} type veth peer name eth0 netns {self.pid}")
        ip(f"link set {self.cable} master switch up")
        self.process.stdin.close()

    def sh(self, script, check=True):
        """As root, in the folder where jobs run if there is one."""
        script = f"cd /home/ubuntu/jadmm/data 2> /dev/null || cd /; {script}"
        command = ["nsenter", "--target", str(self.pid), *NAMESPACES, "bash", "-c", script]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0 or not check, done.stderr
        return done.stdout

    def path(self, name):
        return Path(f"/proc/{self.pid}/root/{name}")

    def within_network(self, work):
        """Such as opening a socket on the host's own loopback."""

        def enter():
            with open(f"/proc/{self.pid}/ns/net") as namespace:
                assert libc.setns(namespace.fileno(), CLONE_NEWNET) == 0
            return work()

        with ThreadPoolExecutor(1) as thread:
            return thread.submit(enter).result()

    def plug(self, plugged):
        """Unplugged, its packets vanish without a word to either side."""
        ip(f"link set {self.cable} {'master switch' if plugged else 'nomaster'}")

    def power_off(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()


class Machines(dict):
    """The hosts behind the cloud's instances."""

    def boot(self, instance, user_data, public_key):
        self[instance] = Host(user_data, public_key)
        return self[instance].address

    def terminate(self, instance):
        if instance in self:
            self.pop(instance).power_off()
