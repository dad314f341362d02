#!/usr/bin/env python
"""Django's own commands, such as makemigrations, against the database under NIDO_HOME."""

import sys

from observatory.stack.session import database_session

if __name__ == "__main__":
    with database_session(migrate=False):
        from django.core.management import execute_from_command_line

        execute_from_command_line(sys.argv)
