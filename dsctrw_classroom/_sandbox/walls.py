"""Shuts this process in, for good. It must run before any thread starts, since it binds only its own."""

import ctypes
import errno
import json
import os
import signal
import sys
from pathlib import Path

MEMORY = 4 * 2**30  # bytes
LARGEST_FILE, MOST_OPEN_FILES = 100_000_000, 128

# Landlock guards what is in files. It lets a process change any file's mode, reach a Unix socket, lower the
# marker's limits and leave children behind, and it leaves root its other powers. So only these system calls
# are allowed: those for memory, threads, time, and files that Landlock has admitted.
CALLS = """
    access arch_prctl brk chdir clock_getres clock_gettime clock_nanosleep close dup dup2 dup3 exit exit_group
    faccessat faccessat2 fchdir fdatasync fstat fsync ftruncate futex getcwd getdents64 getegid geteuid getgid
    getpid getppid getrandom getrusage gettid gettimeofday getuid lseek lstat mkdir mkdirat mmap
    mprotect mremap msync munmap nanosleep newfstatat pipe pipe2 poll ppoll pread64 pselect6 pwrite64 read
    readlink readlinkat readv rename renameat renameat2 restart_syscall rmdir rseq rt_sigaction rt_sigprocmask
    rt_sigreturn sched_getaffinity sched_yield select set_robust_list sigaltstack stat statx sysinfo time
    times umask uname unlink unlinkat write writev
"""
ALLOW, FAIL, MASKED_EQUAL = 0x7FFF0000, 0x00050000, 7  # from seccomp.h
CLONE_THREAD, SET_PARENT_DEATH_SIGNAL, WHOLE = 0x10000, 1, 2**64 - 1
# What Seatbelt would otherwise allow: children, the system's services, and other processes' environments.
MAC_RULES = [
    "(deny process-fork)",
    "(deny mach-lookup)",
    '(deny sysctl-read (sysctl-name-prefix "kern.procargs"))',
]


class Condition(ctypes.Structure):
    _fields_ = (
        ("argument", ctypes.c_uint),
        ("test", ctypes.c_int),
        ("mask", ctypes.c_uint64),
        ("value", ctypes.c_uint64),
    )


def confine(library: Path) -> None:
    """Leave the process what the library lists to read, and its working folder to write in."""
    import resource

    import nono_py as nono

    rights = nono.CapabilitySet()
    for path in json.loads((library / "readable.json").read_bytes()):
        (rights.allow_path if os.path.isdir(path) else rights.allow_file)(path, nono.AccessMode.READ)
    rights.allow_file(os.devnull, nono.AccessMode.READ_WRITE)
    rights.allow_path(os.getcwd(), nono.AccessMode.READ_WRITE)
    limits = {resource.RLIMIT_FSIZE: LARGEST_FILE, resource.RLIMIT_NOFILE: MOST_OPEN_FILES}
    if sys.platform == "linux":
        seccomp = ctypes.CDLL("libseccomp.so.2")
        ctypes.CDLL(None).prctl(SET_PARENT_DEATH_SIGNAL, signal.SIGKILL)
        limits[resource.RLIMIT_AS] = MEMORY
    else:
        rights.block_network()
        for rule in MAC_RULES:
            rights.platform_rule(rule)
    nono.apply(rights)
    for kind, most in {**limits, resource.RLIMIT_CORE: 0}.items():
        most = min(n for n in (most, resource.getrlimit(kind)[1]) if n != resource.RLIM_INFINITY)
        resource.setrlimit(kind, (most, most))
    if sys.platform == "linux":
        _filter_calls(seccomp)
    _try_the_walls(library)


def _filter_calls(seccomp: ctypes.CDLL) -> None:
    seccomp.seccomp_init.restype = ctypes.c_void_p
    rules = ctypes.c_void_p(seccomp.seccomp_init(FAIL | errno.EACCES))

    def add(name: str, argument: int = 0, mask: int = 0, value: int = 0, action: int = ALLOW) -> None:
        """A call that this processor lacks stays forbidden."""
        condition = ctypes.byref(Condition(argument, MASKED_EQUAL, mask, value))
        number = seccomp.seccomp_syscall_resolve_name(name.encode())
        seccomp.seccomp_rule_add_array(rules, action, number, bool(mask), condition)

    for name in CALLS.split():
        add(name)
    add("clone", 0, CLONE_THREAD, CLONE_THREAD)
    add("clone3", action=FAIL | errno.ENOSYS)  # a filter cannot see its flags; the C library then uses clone
    add("prlimit64", 2, WHOLE, 0)  # to read a limit
    add("madvise", 2, WHOLE - 31, 0)  # the higher kinds of advice let root spoil a page that others share
    add("tgkill", 0, WHOLE, os.getpid())
    for command in (0, 1, 2, 3, 4, 1030):  # to copy a descriptor or set its flags, but to send no signal
        add("fcntl", 1, WHOLE, command)
    # Before Linux 6.2, Landlock lets a file be emptied by opening it for reading.
    for mask, flags in (os.O_TRUNC, 0), (os.O_ACCMODE, os.O_WRONLY), (os.O_ACCMODE, os.O_RDWR):
        add("openat", 2, mask, flags)
    if seccomp.seccomp_load(rules):
        raise RuntimeError("the kernel does not filter system calls")


def _try_the_walls(library: Path) -> None:
    """Take no library's word for it."""
    for attempt in (library / "readable.json").read_bytes, lambda: os.fork() or os._exit(0):
        try:
            attempt()
        except PermissionError:
            continue
        raise RuntimeError("the sandbox does not hold")
