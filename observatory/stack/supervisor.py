"""`nido up`: start everything, keep it running, and stop it all on SIGTERM or Ctrl-C."""

import http.client
import os
import signal
import socket
import time
from collections.abc import Callable
from types import FrameType

from observatory.home import home, secret
from observatory.stack import StackError, postgres, services
from observatory.stack.locks import lock_file, try_exclusive
from observatory.stack.session import database_session, embedded_database

_SIGNALS = (signal.SIGTERM, signal.SIGINT, signal.SIGHUP)
_READY_WITHIN_S = 300


class _Stop(BaseException):
    pass


def _ignore_signals() -> None:
    for number in _SIGNALS:
        signal.signal(number, lambda *_: None)


def _on_signal(number: int, frame: FrameType | None) -> None:
    _ignore_signals()
    raise _Stop


def up(host: str, port: int, demo: bool, announce: Callable[[str], None]) -> None:
    with lock_file("up") as lock:
        if not try_exclusive(lock):
            raise StackError(f"Nido is already running with its data in {home()}. Stop it, or set another NIDO_HOME.")
        services.end_leftovers()
        port = _free_port(host, port)
        if host not in ("127.0.0.1", "localhost", "::1"):
            os.environ.setdefault("NIDO_ALLOWED_HOSTS", "*")
        for number in _SIGNALS:
            if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # nohup ignores it
                signal.signal(number, _on_signal)
        try:
            _run(host, port, demo, announce)
        except _Stop:
            announce("Stopped.")


def _run(host: str, port: int, demo: bool, announce: Callable[[str], None]) -> None:
    compilers = services.compilers()
    broker = [] if os.environ.get("REDIS_URL") else [services.broker()]
    address = f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
    clients = [services.worker("interactive"), services.worker("batch"), services.scheduler(), services.web(address)]
    announce(f"Starting Nido, with its data in {home()}")
    with database_session():
        try:
            for service in (*compilers, *broker):
                service.start()
            password = ensure_admin()
            if compilers:
                announce("Compiling the solvers. This is done once, and takes a few minutes.")
                services.await_compilers(compilers)
            if demo:
                from observatory.demo import load_demo

                load_demo(announce)
            for service in clients:
                service.start()
            _wait_until_ready(host, port, [*broker, *clients])
            announce(
                f"\nNido is ready at http://{address}/\n  user      admin\n"
                f"  password  {password or '(as you have set it)'}\nCtrl-C stops it."
            )
            _keep_running([*broker, *clients], announce)
        finally:
            _ignore_signals()
            services.stop([*compilers, *clients])
            services.stop(broker)


def _free_port(host: str, port: int) -> int:
    try:
        with socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise StackError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another with --port."
        ) from None


def ensure_admin() -> str | None:
    """The generated password of the first administrator, for as long as it is in use."""
    from django.contrib.auth.models import User

    password = secret("admin-password", 12)
    if not User.objects.filter(is_superuser=True).exists() and not User.objects.filter(username="admin").exists():
        User.objects.create_superuser("admin", password=password)
    admin = User.objects.filter(username="admin").first()
    return password if admin and admin.check_password(password) else None


def _wait_until_ready(host: str, port: int, running: list[services.Service]) -> None:
    deadline = time.monotonic() + _READY_WITHIN_S
    answer = "no answer from the web server"
    while time.monotonic() < deadline:
        for service in running:
            if service.has_ended():
                raise service.failure()
        connection = http.client.HTTPConnection({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port, timeout=30)
        try:
            connection.request("GET", "/healthz", headers={"Host": "localhost"})
            response = connection.getresponse()
            if response.status == 200:
                return
            answer = response.read().decode()
        except OSError:
            pass
        finally:
            connection.close()
        time.sleep(0.2)
    raise StackError(f"Nido did not become ready: {answer}. The logs are in {home() / 'logs'}.")


def _keep_running(running: list[services.Service], announce: Callable[[str], None]) -> None:
    while True:
        time.sleep(1)
        if embedded_database() and not postgres.is_running():
            announce("PostgreSQL has ended; starting it again.")
            try:
                postgres.ensure_running()
            except StackError as error:
                announce(str(error))
                time.sleep(5)
        for service in running:
            if service.has_ended():
                announce(f"The {service.name} service has ended; starting it again. See {service.log}")
                services.stop([service])
                service.start()
