"""The real aws command without its second of start-up, for tests that call it hundreds of times.

`warm_aws.py SOCKET` loads it once and forks for each caller; `warm_aws.py SOCKET WORD...` calls it.
"""

import os
import socket
import sys


def serve(path):
    import contextlib
    import io
    import signal

    from awscli.clidriver import create_clidriver

    driver = create_clidriver()
    endpoint = ("--endpoint-url", os.environ["AWS_ENDPOINT_URL"])
    with contextlib.redirect_stdout(io.StringIO()):
        driver.main(["ec2", "describe-key-pairs", *endpoint])
        driver.main(["ssm", "describe-parameters", *endpoint])
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    server = socket.create_server(path, family=socket.AF_UNIX)
    print("ready", flush=True)
    while True:
        with server.accept()[0] as caller:
            if os.fork() == 0:
                words, (output, errors), *_ = socket.recv_fds(caller, 1 << 16, 2)
                os.dup2(output, 1)
                os.dup2(errors, 2)
                code = driver.main(words.decode().split("\0"))
                sys.stdout.flush()
                caller.send(bytes([code]))
                os._exit(0)


def call(path, words):
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(path)
        socket.send_fds(server, ["\0".join(words).encode()], [1, 2])
        return server.recv(1)[0]


sys.exit(call(sys.argv[1], sys.argv[2:]) if sys.argv[2:] else serve(sys.argv[1]))
