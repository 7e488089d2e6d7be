"""The settings, which Makefile.ec2 passes on in the environment."""

import difflib
import ipaddress
import math
import re
import shlex
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from errors import BadUsage

PREFIX = "JADMM_EC2_"


def count(text: str) -> int:
    if not re.fullmatch(r"[0-9]+", text) or int(text) < 1:
        raise ValueError("a whole number, at least 1")
    return int(text)


def amount(text: str) -> float:
    if not re.fullmatch(r"[0-9]*\.?[0-9]+(e-?[0-9]+)?", text) or not 0 < float(text) < math.inf:
        raise ValueError("a positive number, such as 1.5")
    return float(text)


def switch(text: str) -> bool:
    if text.lower() not in ("1", "yes", "true", "0", "no", "false"):
        raise ValueError("1 or 0")
    return text.lower() in ("1", "yes", "true")


def word(text: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_][A-Za-z0-9_.-]*", text):
        raise ValueError("made of letters, digits, dots and dashes")
    return text


def tag_value(text: str) -> str:
    if len(text) > 200 or not text.isprintable() or text != text.strip():
        raise ValueError("at most 200 printable characters, with no space at either end")
    return text


def words(text: str) -> list[str]:
    try:
        return shlex.split(text)
    except ValueError:
        raise ValueError("quoted as for a shell, with every quote closed") from None


def path(text: str) -> Path:
    return (Path(text).expanduser() if text.startswith("~/") else Path(text)).absolute()


def address_range(text: str) -> str:
    try:
        network = ipaddress.IPv4Network(text, strict=False)
    except ValueError:
        raise ValueError("an IPv4 address or range, such as 203.0.113.0/24") from None
    if network.prefixlen < 8:
        raise ValueError("your own address range, and no wider than a /8")
    return str(network)


def one_of(*choices: str) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in choices:
            raise ValueError(" or ".join(choices))
        return text

    return parse


def setting(parse: Callable[[str], Any], default: Any, meaning: str, kept: bool = False) -> Any:
    """What is `kept` describes the cluster: `up` records it for the commands that follow."""
    return field(default=default, metadata={"parse": parse, "meaning": meaning, "kept": kept})


@dataclass(frozen=True)
class Settings:
    cluster: str = setting(tag_value, "jadmm", "the cluster's name, which is also its tag")
    ssh_from: str | None = setting(address_range, None, "your address range; up needs it", True)
    nodes: int = setting(count, 10, "the number of machines", True)
    type: str = setting(word, "r7i.4xlarge", "their instance type, x86 or Graviton", True)
    ranks_per_node: int | None = setting(count, None, "by default one for each core", True)
    spot: bool = setting(switch, False, "1 for spot instances", True)
    hours: float = setting(amount, 4, "the nodes terminate themselves this long after up", True)
    price: float | None = setting(amount, None, "dollars an hour for one node", True)
    disk: int = setting(count, 100, "GiB of disk on each node", True)
    os: str = setting(one_of("ubuntu", "debian"), "ubuntu", "ubuntu or debian", True)
    ami: str | None = setting(word, None, "your own image of that system", True)
    login: str | None = setting(word, None, "its user, if not ubuntu or admin", True)
    region: str | None = setting(word, None, "by default that of the aws command", True)
    zone: str | None = setting(word, None, "by default the first that has the type", True)
    subnet: str | None = setting(word, None, "by default the zone's default subnet", True)
    binary: Path | None = setting(path, None, "a jadmm built for the nodes, to save building", True)
    args: list[str] | None = setting(words, None, "run: the arguments of jadmm; ssh: a command")
    data: Path | None = setting(path, None, "run: a file or folder to copy to every node first")
    detach: bool = setting(switch, False, "run: 1 to return as soon as the job has started")
    results: Path = setting(path, Path("results"), "the folder that jobs are fetched into")
    on: int = setting(count, 1, "ssh: the number of the node")
    force: bool = setting(switch, False, "down: 1 to go ahead although results will be lost")
    dataset: str = setting(one_of("1", "2"), "1", "plan, thesis: 1 (150 GB) or 2 (337 GB)")
    rows: int | None = setting(count, None, "plan, thesis: with COLS, another size")
    cols: int | None = setting(count, None, "plan, thesis: with ROWS, another size")
    patience: float = setting(amount, 600, "the seconds to wait for AWS or for a node to boot")
    state: Path = setting(path, path("~/.local/state/jadmm"), "the folder for keys and records")

    def user(self) -> str:
        return self.login or {"ubuntu": "ubuntu", "debian": "admin"}[self.os]


FIELDS = {each.name.upper(): each for each in fields(Settings)}


def given_in(environment: Mapping[str, str]) -> dict[str, str]:
    """The texts by their names. An empty one asks for the default."""
    # A shell drops variables with odd names, which are to be refused all the same.
    return dict.fromkeys(environment.get("JADMM_GIVEN", "").split(), "") | {
        name.removeprefix(PREFIX): text
        for name, text in environment.items()
        if name.startswith(PREFIX)
    }


def kept(settings: Settings) -> dict[str, str]:
    """As texts that parse() takes."""
    names = (name for name, each in FIELDS.items() if each.metadata["kept"])
    return {name: str(getattr(settings, name.lower()) or "") for name in names}


def parse(texts: Mapping[str, str]) -> Settings:
    values = {}
    for name, text in texts.items():
        if name not in FIELDS:
            near = difflib.get_close_matches(name.upper(), FIELDS, n=1)
            hint = f"did you mean {near[0]}?" if near else "the target help lists them"
            raise BadUsage(f"there is no setting {name}; {hint}")
        try:
            if text:
                values[name.lower()] = FIELDS[name].metadata["parse"](text)
        except ValueError as rule:
            raise BadUsage(f"{name} is {text!r}, but must be {rule}") from None
    return Settings(**values)


def describe() -> str:
    return "\n".join(
        f"  {name:<16}{each.metadata['meaning']}"
        + (f" (default {each.default})" if each.default else "")
        for name, each in FIELDS.items()
    )
