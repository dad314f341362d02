"""A running Nido, reached as its users reach it: by its command, its pages and its services."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import requests

import observatory
from tests.support.stack import NIDO

SLUG = "simulated"
PROJECT = f"/api/v1/projects/{SLUG}"
_MANAGE = Path(observatory.__file__).parent.parent / "manage.py"
_RUN_SQL = """
import json, sys
from django.db import connection
with connection.cursor() as cursor:
    cursor.execute(*json.load(sys.stdin))
    print(json.dumps(cursor.fetchall() if cursor.description else None))
"""


def run(home, command, **options):
    """The standard output of a command that must succeed."""
    environment = os.environ | {"NIDO_HOME": str(home)}
    done = subprocess.run(command, capture_output=True, env=environment, timeout=600, **options)
    assert done.returncode == 0, (done.stdout + done.stderr).decode()
    return done.stdout.decode()


class Installation:
    """Signed in as the administrator: `member` has a session and a token, and `public` has neither."""

    def __init__(self, home, url, password):
        self.home = home
        self.url = url
        self.member = requests.Session()
        self.public = requests.Session()
        self.member.trust_env = self.public.trust_env = False
        self.submit_form("/login/", username="admin", password=password)
        issued = self.submit_form("/tokens/", name="release test", scope="admin")
        self.member.headers["Authorization"] = "Bearer " + re.search(r"nido_[0-9a-f]{40}", issued.text)[0]

    def nido(self, *arguments, cwd=None):
        return run(self.home, [*NIDO, *map(str, arguments)], cwd=cwd)

    def sql(self, statement, *parameters):
        command = [sys.executable, str(_MANAGE), "shell", "--no-imports", "--command", _RUN_SQL]
        return json.loads(run(self.home, command, input=json.dumps([statement, parameters]).encode()))

    def submit_form(self, address, **fields):
        self.member.get(self.url + address, timeout=120)
        fields["csrfmiddlewaretoken"] = self.member.cookies["nido_csrf"]
        response = self.member.post(self.url + address, fields, timeout=120)
        assert response.ok, response.text
        return response

    def page(self, address, language):
        """Of the project."""
        response = self.member.get(f"{self.url}/p/{SLUG}/{address}", headers={"Accept-Language": language}, timeout=120)
        assert response.status_code == 200, address
        assert f'<html lang="{language}"' in response.text
        return response.text

    def rest(self, method, address, body=None, **options):
        """An address without a leading slash lies within the project."""
        path = address if address.startswith("/") else f"{PROJECT}/{address}"
        response = self.member.request(method, self.url + path, json=body, timeout=120, **options)
        assert response.ok, f"{method} {address}: {response.text}"
        return response.json() if response.content else None

    def listed(self, address):
        page = self.rest("GET", address, params={"limit": 1000})
        assert page["next"] is None
        return page["items"]

    def finished(self, job):
        """The job once it has ended, which may take ten minutes."""
        for _ in range(120):
            job = self.rest("GET", f"jobs/{job['id']}?wait_s=5")
            if job["state"] not in ("queued", "running"):
                return job
        raise AssertionError(f"{job['title']} is still {job['state']}")
