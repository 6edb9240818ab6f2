"""Access lists, and who may read a file, worked out as Linux does it."""
import os
import struct

ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"
OWNER, USER, GROUP, MASK, OTHER = 1, 2, 4, 16, 32
NO_ID = 0xFFFFFFFF


def set_acl(path, user, rights, kind=ACCESS):
    """Gives one user these rights, and leaves the others what the mode gives them."""
    mode = path.stat().st_mode
    entries = ((OWNER, mode >> 6 & 7, NO_ID), (USER, rights, user), (GROUP, mode >> 3 & 7, NO_ID),
               (MASK, mode >> 3 & 7 | rights, NO_ID), (OTHER, mode & 7, NO_ID))
    os.setxattr(path, kind, struct.pack("<I", 2) + b"".join(struct.pack("<HHI", *entry) for entry in entries))


def attributes(path):
    return {name: os.getxattr(path, name, follow_symlinks=False) for name in os.listxattr(path, follow_symlinks=False)}


def facts(path):
    status = path.lstat()
    return oct(status.st_mode), status.st_uid, status.st_gid, status.st_mtime_ns, attributes(path)


def rights_of(path, user, group):
    status, acl = path.stat(), attributes(path).get(ACCESS)
    entries = {(tag, number): rights for tag, rights, number in struct.iter_unpack("<HHI", acl[4:])} if acl else {}
    mask = status.st_mode >> 3 & 7
    if user == status.st_uid:
        return status.st_mode >> 6 & 7
    if (USER, user) in entries and mask:
        return entries[USER, user] & mask
    return entries.get((GROUP, NO_ID), 7) & mask if group == status.st_gid else status.st_mode & 7


def may_read(path, top, user, group):
    """For somebody who can reach the directory `top`."""
    way = [parent for parent in path.parents if parent.is_relative_to(top)]
    return bool(rights_of(path, user, group) & 4) and all(rights_of(parent, user, group) & 1 for parent in way)


def as_plain_user():
    """What to put before a command, so that modes bind it even if the tests run as root."""
    return ["setpriv", "--bounding-set=-all", "--inh-caps=-all"] if os.geteuid() == 0 else []
