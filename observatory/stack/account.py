"""The account under which PostgreSQL runs. It refuses to run as root, so root runs it as a system user."""

import os
import pwd
import shutil
import struct
import subprocess
from pathlib import Path
from typing import Any

from observatory.stack import StackError

_NAME = "nido-db"
_ACL = "system.posix_acl_access"
_OWNER, _USER, _GROUP, _MASK, _OTHER, _NO_ID = 0x01, 0x02, 0x04, 0x10, 0x20, 0xFFFFFFFF


def database_account() -> pwd.struct_passwd | None:
    """None for an ordinary user, who runs PostgreSQL as themselves."""
    if os.geteuid() != 0:
        return None
    if not _find(_NAME) and (useradd := shutil.which("useradd", path=f"{os.defpath}:/usr/sbin:/sbin")):
        subprocess.run([useradd, "--system", "--no-create-home", "--shell", "/bin/false", _NAME], capture_output=True)
    account = _find(_NAME) or _find("_postgres") or _find("daemon")
    if not account:
        raise StackError(f"PostgreSQL cannot run as root. Add a system user named {_NAME}, or run as an ordinary user.")
    return account


def _find(name: str) -> pwd.struct_passwd | None:
    try:
        return pwd.getpwnam(name)
    except KeyError:
        return None


def run_as(account: pwd.struct_passwd | None) -> dict[str, Any]:
    """Arguments for `subprocess`."""
    return {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []} if account else {}


def allow_traversal(account: pwd.struct_passwd, path: Path) -> None:
    """Let the account pass through the folders above a path, without letting it list them.

    Where the file system has access lists, only this account gains that right. Elsewhere every user does.
    """
    for folder in path.parents:
        mode = folder.stat().st_mode
        if not mode & 0o001:
            try:
                _add_to_access_list(folder, mode, account.pw_uid)
            except (OSError, AttributeError):
                folder.chmod(mode | 0o001)


def _add_to_access_list(folder: Path, mode: int, uid: int) -> None:
    """Linux stores an access list as a version and then (tag, permissions, id) entries in order."""
    group = mode >> 3 & 7
    entries = {
        (_OWNER, _NO_ID): mode >> 6 & 7,
        (_GROUP, _NO_ID): group,
        (_MASK, _NO_ID): group,
        (_OTHER, _NO_ID): mode & 7,
    }
    if _ACL in os.listxattr(folder):
        entries |= {(tag, key): bits for tag, bits, key in struct.iter_unpack("<HHI", os.getxattr(folder, _ACL)[4:])}
    for key in ((_USER, uid), (_MASK, _NO_ID)):
        entries[key] = entries.get(key, 0) | 1
    packed = (struct.pack("<HHI", tag, bits, key) for (tag, key), bits in sorted(entries.items()))
    os.setxattr(folder, _ACL, struct.pack("<I", 2) + b"".join(packed))
