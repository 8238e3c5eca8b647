"""A Debian guest with real systemd and no network, into which the manual's lines installed us."""

import base64
import re
import shlex
import shutil
import socket
import subprocess
import sys
import time
import zlib
from pathlib import Path

from helpers import ROOT

BUILD_BASE = Path(__file__).with_name("build_base.sh")
CACHE = Path.home() / ".cache/tps61xx/guest"
RELEASED = "6b149ce"  # 0.2.0
PATIENCE_S = 400


def page_blocks(heading):
    """The blocks under a heading of the Pi's page, with the simulator for the pins."""
    page = (ROOT / "docs/raspberry-pi.md").read_text("utf-8")
    section = re.split(r"\n##+ ", page.partition(f"# {heading}\n")[2])[0]
    section = section.replace("--pin 18", "--pin 18 --target sim")
    section = section.replace("REPOSITORY_URL", "file://localhost/srv/tps61xx")
    return re.findall(r"```text\n(.*?)```", section.replace("USER_NAME", "second"), re.S)


def host(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr


def in_chroot(root, user, script):
    """The mounts are in a namespace that ends with the script."""
    mounts = 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && exec chroot "$0" "$@"'
    login = ["runuser", "-l", user, "-c", f"set -e\n{script}"]
    host("unshare", "--mount", "sh", "-c", mounts, root, *login, env={"PATH": "/usr/sbin:/usr/bin"})


def base_with(apt_line):
    """Kept between runs, as it takes minutes."""
    base = CACHE / f"{zlib.crc32(BUILD_BASE.read_bytes() + apt_line.encode()):08x}"
    if not base.exists():
        shutil.rmtree(draft := CACHE / "draft", ignore_errors=True)
        host("unshare", "--mount", BUILD_BASE, draft)
        in_chroot(draft, "first", f"{apt_line}\nsudo apt-get clean")
        draft.rename(base)
    return base


def build(folder):
    """Leaves `disk`, `vmlinuz` and `initrd.img` in the folder."""
    apt_line, pipx_line = page_blocks("Install")[0].splitlines()
    host("cp", "-a", base_with(apt_line), root := folder / "root")
    # The working tree, as a repository; and this machine's package index, as a folder.
    host("git", "clone", "--no-hardlinks", ROOT, clone := root / "srv/tps61xx")
    host("git", "--work-tree", ROOT, "add", "--all", cwd=clone)
    identity = ("-c", "user.name=test", "-c", "user.email=test@localhost")
    host("git", *identity, "commit", "--allow-empty", "-m", "The working tree", cwd=clone)
    host("git", "reset", "--hard", cwd=clone)
    download = (sys.executable, "-m", "pip", "--python", "/usr/bin/python3", "download")
    host(*download, "-d", root / "srv/wheels", f"{clone}[pi]", "pip", "setuptools", "wheel")
    (root / "etc/pip.conf").write_text("[global]\nno-index = true\nfind-links = /srv/wheels\n")
    (root / "etc/gitconfig").write_text("[safe]\ndirectory = *\n")
    old = f"PIPX_BIN_DIR=~/old pipx install 'tps61xx @ git+file://localhost/srv/tps61xx@{RELEASED}'"
    in_chroot(root, "first", f"{pipx_line}\n{old}")
    for name in "vmlinuz", "initrd.img":
        shutil.copy(next((root / "boot").glob(f"{name}-*")), folder / name)
    host("mkfs.ext4", "-q", "-d", root, folder / "disk", "3G")
    shutil.rmtree(root)


class Guest:
    """Commands go to systemd's debug shell, which is there from early on and in rescue mode."""

    def __init__(self, folder):
        self.folder, self._qemu = folder, None

    def boot(self):
        kernel = "root=/dev/vda ro console=ttyS0 systemd.debug_shell=ttyS1 mitigations=off"
        command = f"""qemu-system-x86_64 -accel tcg -smp 1 -m 1024 -nic none -display none
            -no-reboot -kernel vmlinuz -initrd initrd.img -append '{kernel}'
            -drive file=disk,format=raw,if=virtio,cache=unsafe -serial file:console -serial stdio"""
        self._line, theirs = socket.socketpair()
        with theirs:
            ends = {"stdin": theirs, "stdout": theirs}
            self._qemu = subprocess.Popen(shlex.split(command), cwd=self.folder, **ends)
        self._line.settimeout(PATIENCE_S)
        self._read_until(r"# $")
        self._line.sendall(b"stty -echo; PS1= exec sh\n")
        time.sleep(2)
        self.run("until systemctl is-active -q multi-user.target; do sleep 2; done")

    def _read_until(self, pattern):
        text = ""
        while not (found := re.search(pattern, text, re.S)):
            assert (more := self._line.recv(4096)), f"the guest has ended:\n{self.console}"
            text += more.decode(errors="replace").replace("\r", "")
        return found

    def run(self, script, user="root", exits=0):
        """Its output and its errors. A user logs in for it."""
        word = base64.b64encode(f"set -e; export SYSTEMD_PAGER=\n{script}".encode()).decode()
        shell = "sh -c" if user == "root" else f"su - {user} -c"
        line = f'echo BEGIN; {shell} "$(echo {word} | base64 -d)" </dev/null >/run/said 2>&1'
        self._line.sendall(f'{line}; code=$?; cat /run/said; echo "END $code"\n'.encode())
        output, code = self._read_until(r"BEGIN\n(.*)END (\d+)\n").groups()
        print(f"{user}$ {script}\n{output}")
        assert int(code) == exits, output
        return output

    def power_off(self):
        self._line.sendall(b"systemctl poweroff\n")
        self._qemu.wait(PATIENCE_S)
        self.close()

    @property
    def console(self):
        return (self.folder / "console").read_text(errors="replace")

    def close(self):
        if self._qemu:
            self._qemu.kill()
            self._qemu.wait()
            self._line.close()
