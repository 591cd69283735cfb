import os
import signal
import socket
import subprocess
import sys
import time
from functools import partial
from multiprocessing import active_children

import pytest

from site_builder import workers
from site_builder.errors import InputError
from site_builder.progress import note
from site_builder.workers import Died, in_processes


@pytest.fixture(params=["fork", "spawn"] if sys.platform == "linux" else ["spawn"])
def start_method(request, monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", request.param)
    return request.param


def test_results_keep_their_order_and_shared_objects_their_identity(start_method, capsys):
    big, finished = [1, 2, 3], []

    def task(number):
        note(f"task {number}")
        return number, big, os.getpid()

    tasks = [partial(task, number) for number in range(6)]
    results = in_processes(tasks, 2, shared=[big], done=finished.append)
    assert [number for number, _, _ in results] == sorted(finished) == list(range(6))
    assert all(held is big for _, held, _ in results)
    assert len({pid for _, _, pid in results} - {os.getpid()}) == 2
    assert sorted(capsys.readouterr().err.splitlines()) == [f"task {n}" for n in range(6)]


def test_a_worker_that_dies_costs_its_task_alone(start_method):
    crash = partial(os._exit, 7)
    results = in_processes([crash, lambda: 1, crash, crash, lambda: 2, lambda: 3], 2)
    assert results == [Died(7), 1, Died(7), Died(7), 2, 3]


def test_an_error_ends_all_work(start_method):
    def refuse():
        raise InputError("no such file")

    with pytest.raises(InputError, match="no such file"):
        in_processes([partial(time.sleep, 600), refuse], 2)
    assert not active_children()


# Each worker holds a connection, which closes when the worker ends. There is no main guard.
SCRIPT = """
import socket, sys, time
from site_builder import workers

def work():
    with socket.create_connection(("127.0.0.1", port)):
        time.sleep(600)

workers.START_METHOD, port = sys.argv[1], int(sys.argv[2])
workers.in_processes([work, work], 2)
"""


@pytest.mark.parametrize("how", ["kill", "interrupt"])
def test_no_worker_outlives_its_parent(start_method, how, tmp_path):
    if how == "interrupt" and sys.platform == "win32":
        pytest.skip("Windows sends Ctrl-C to a whole console only")
    script = tmp_path / "script.py"
    script.write_text(f"import signal; signal.signal(2, signal.default_int_handler)\n{SCRIPT}")
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        command = [sys.executable, script, start_method, str(server.getsockname()[1])]
        with subprocess.Popen(command, stderr=subprocess.DEVNULL) as parent:
            try:
                connections = [server.accept()[0] for _ in range(2)]
                if how == "interrupt":
                    parent.send_signal(signal.SIGINT)
                    parent.wait(60)
            finally:
                parent.kill()
    for connection in connections:
        with connection:
            connection.settimeout(60)
            try:
                assert connection.recv(1) == b""
            except ConnectionResetError:  # how Windows closes it
                continue
