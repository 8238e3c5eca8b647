"""docs/raspberry-pi.md's own lines, under real systemd. `make test-boot`, as root on Debian."""

import os
import re
import shutil

import pytest

from boot.guest import Guest, build, page_blocks

pytestmark = [pytest.mark.boot, pytest.mark.timeout(7200)]

LIGHT = "--chip TPS61165 --pin 18 --target sim"
PROFILE = "/home/first/board.toml --target sim"
UNIT = "/etc/systemd/system/tps61xx.service"
DROP_INS = "/etc/systemd/system/screen.service.d"
INSTALL = f"sudo tps61xx serve {PROFILE} --install"
HOLDERS = "grep -lsxz 'tps61xx_hi[l]' /proc/[0-9]*/cmdline | xargs -r stat -c %U"
# Asks for the level once every other unit has stopped, and the disks are unmounted.
LAST_UNIT = f"""[Unit]
DefaultDependencies=no
After=shutdown.target umount.target
Before=final.target
[Service]
Type=oneshot
ExecStart=sh -c 'echo "At the end: $$(tps61xx get {LIGHT} 2>&1)"'
StandardOutput=tty
[Install]
WantedBy=final.target
"""


def level(guest, user="first"):
    return guest.run(f"tps61xx get {LIGHT}", user).splitlines()[-1].partition(",")[0]


def edit_profile(guest, old, new):
    guest.run(f"grep -q '{old}' board.toml; sed -i 's/{old}/{new}/' board.toml", "first")


def from_a_timer(guest, user, command):
    """What the command said, once systemd has cleared up after it."""
    guest.run(f"""rm -f /tmp/said; systemd-run -q --unit=dim --uid={user} --on-active=1 \
        --timer-property=AccuracySec=1s sh -c '{command} >/tmp/said 2>&1'
        until test -e /tmp/said && ! systemctl is-active -q dim; do sleep 2; done; sleep 2""")
    return guest.run("cat /tmp/said")


def a_timers_level_stays_or_it_warns(guest):
    said = from_a_timer(guest, "first", f"tps61xx set {LIGHT} 40%")
    assert "may go off when dim.service ends" in said
    assert "--install" in said
    assert guest.run(HOLDERS) == ""
    guest.run("loginctl enable-linger first; systemctl start user@1000")
    for user in "root", "first":
        assert "Warning" not in from_a_timer(guest, user, f"tps61xx set {LIGHT} 25%")
        assert level(guest, user) == "25.0%"
        assert "has ended" in guest.run(f"tps61xx serve {LIGHT} --stop")
    guest.run("loginctl disable-linger first")


def sudo_and_a_second_user_meet_the_first_ones_holder(guest):
    assert guest.run(page_blocks("Set the light")[0], "first").endswith("40.0%\n40.0%\n")
    assert guest.run(f"sudo tps61xx set {LIGHT} 25%", "first") == "25.0%\n"
    guest.run(page_blocks("Install")[1], "first")
    assert "user 1000's" in guest.run(f"tps61xx serve {LIGHT} --stop", "second", exits=2)
    assert guest.run(HOLDERS) == "first\n"


def a_failed_install_puts_a_users_holder_back(guest):
    guest.run("cp /srv/tps61xx/boards/pi-tps61165.toml /root/private.toml")
    said = guest.run(
        "tps61xx serve /root/private.toml --target sim --user second --install", exits=2
    )
    assert "private.toml: Permission denied" in said
    assert "Everything was put back" in said
    assert guest.run("find /etc/systemd/system -name 'tps61xx*'") == ""
    assert guest.run(HOLDERS) == "first\n"
    assert level(guest) == "25.0%"


def the_service_takes_the_light_for_everyone(guest):
    guest.run(f"tps61xx set {LIGHT} 10% --temporary", "first")
    guest.run(page_blocks("At boot")[0], "first")
    guest.run(f"tps61xx serve {LIGHT} --print-unit | cmp - {UNIT}", "second")
    assert guest.run(f"systemd-analyze verify {UNIT}; {HOLDERS}") == "first\n"
    assert level(guest, "second") == "10.0%"
    assert guest.run(f"tps61xx set {LIGHT} on", "second") == "25.0%\n"


def the_idle_recipes_keep_the_users_level(guest):
    swayidle, crontab = page_blocks("Dim when idle")
    said = guest.run("\n".join(re.findall("'(.*)'", swayidle)), "second")
    assert said == "5.5% (fading)\n25.0%\noff\n25.0%\n"
    at_once = crontab.replace("0 22 ", "* * ").replace("0 7 ", "#")
    guest.run(f"crontab - <<'END'\n{at_once}END", "second")
    guest.run(f"until tps61xx get {LIGHT} | grep -q ^10; do sleep 5; done; crontab -r -u second")


def a_stopped_service_takes_the_light_back(guest):
    start = re.search(
        "sudo systemctl start .*", guest.run(f"tps61xx serve {LIGHT} --stop", "first")
    )
    assert start[0] in guest.run(f"tps61xx set {LIGHT} 40%", "first")
    guest.run(start[0], "first")
    assert level(guest, "second") == "40.0%"


def uninstall_leaves_the_light_on(guest):
    guest.run(f"sudo tps61xx serve {LIGHT} --uninstall", "first")
    assert guest.run("find /etc/systemd/system -name 'tps61xx*'") == ""
    assert level(guest) == "40.0%"
    assert "has ended" in guest.run(f"sudo tps61xx serve {LIGHT} --stop", "first")
    assert guest.run(HOLDERS) == ""


def install_takes_up_what_0_2_0_left(guest):
    # Under Python 3.11.2, 0.2.0 cannot read a capacitor's rating.
    guest.run("grep -v 'uF /' /srv/tps61xx/boards/pi-tps61165.toml >board.toml", "first")
    guest.run(f"old/tps61xx set {PROFILE} 25%", "first")
    assert "another release" in guest.run(
        f"tps61xx set {PROFILE} 10% --temporary", "first", exits=2
    )
    guest.run(f"{INSTALL} --user second", "first")
    assert guest.run(HOLDERS) == "second\n"
    assert level(guest) == "25.0%"
    guest.run(f"systemctl disable --now tps61xx; rm {UNIT}")

    by_hand = "/etc/systemd/system/screen.service"
    guest.run(f"old/tps61xx serve {PROFILE} --print-unit | sudo tee {by_hand}", "first")
    guest.run(f"systemctl enable --now screen; tps61xx set {LIGHT} 40%")
    guest.run(f"{INSTALL}\nPIPX_BIN_DIR=~/old {page_blocks('Upgrading')[0]}", "first")
    links = guest.run("cd /etc/systemd/system; find . -name screen.service -o -name 'tps61xx*'")
    assert sorted(links.split()) == ["./screen.service", "./sysinit.target.wants/screen.service"]
    assert "ExecStart=/opt/pipx/" in guest.run(f"cat {by_hand}")
    assert level(guest) == "40.0%"


def a_typo_leaves_the_light_low(guest):
    for good, typo in ("max_current", "max_curent"), ("ctrl = 18", "ctrl = 17"):
        edit_profile(guest, good, typo)
        guest.run("systemctl restart screen")
        said = guest.run(f"tps61xx get {PROFILE}", "first")
        assert "the light is held low" in said
        assert said.endswith("10.0%, 20 mA\n")
        edit_profile(guest, typo, good)
    assert "did you mean max_current?" in guest.run("journalctl -u screen -o cat")
    guest.run(INSTALL, "first")
    assert level(guest) == "40.0%"


def the_light_is_held_while_a_new_service_loads(guest):
    look = f"[Service]\nExecStartPre=sh -c 'echo Meanwhile: $$(tps61xx get {LIGHT})'"
    guest.run(f"mkdir {DROP_INS}; cat >{DROP_INS}/look.conf <<'END'\n{look}\nEND")
    guest.run(INSTALL, "first")
    assert "Meanwhile: 40.0%" in guest.run("journalctl --sync; journalctl -u screen -o cat")
    assert guest.run(f"rm -r {DROP_INS}; systemctl daemon-reload; {HOLDERS}") == "first\n"


def a_failed_install_puts_the_service_back(guest):
    before = guest.run("systemctl cat screen")
    said = guest.run("tps61xx serve /root/private.toml --target sim --install", exits=2)
    assert "Everything was put back" in said
    assert guest.run("systemctl cat screen") == before
    assert (
        guest.run("systemctl is-enabled screen; systemctl is-active screen") == "enabled\nactive\n"
    )
    assert level(guest) == "40.0%"


def it_is_lit_in_rescue_mode_and_to_the_end(guest):
    process = guest.run("systemctl show -p MainPID screen")
    guest.run(
        f"cat >/etc/systemd/system/last.service <<'END'\n{LAST_UNIT}END\nsystemctl enable last"
    )
    guest.run("systemctl isolate rescue.target; ! systemctl is-active cron")
    assert guest.run("systemctl show -p MainPID screen") == process
    guest.run(f"tps61xx set {LIGHT} 25%; tps61xx set {LIGHT} 10% --temporary")
    guest.power_off()
    assert "At the end: 10.0%" in guest.console


def the_next_boot_lights_before_the_login_prompt(guest):
    guest.boot()
    assert level(guest, "second") == "25.0%"
    when = "systemctl show --value -p ActiveEnterTimestampMonotonic"
    assert 0 < int(guest.run(f"{when} screen")) < int(guest.run(f"{when} getty@tty1"))
    assert guest.run("systemctl show --value -p NRestarts screen") == "0\n"
    assert "ordering cycle" not in guest.run("journalctl -b -p warning -o cat")


STEPS = (
    a_timers_level_stays_or_it_warns,
    sudo_and_a_second_user_meet_the_first_ones_holder,
    a_failed_install_puts_a_users_holder_back,
    the_service_takes_the_light_for_everyone,
    the_idle_recipes_keep_the_users_level,
    a_stopped_service_takes_the_light_back,
    uninstall_leaves_the_light_on,
    install_takes_up_what_0_2_0_left,
    a_typo_leaves_the_light_low,
    the_light_is_held_while_a_new_service_loads,
    a_failed_install_puts_the_service_back,
    it_is_lit_in_rescue_mode_and_to_the_end,
    the_next_boot_lights_before_the_login_prompt,
)


def test_the_page_from_a_fresh_system_to_the_next_boot(tmp_path):
    """One test, as each step begins where the last one ended."""
    if os.geteuid() or not all(map(shutil.which, ("debootstrap", "qemu-system-x86_64"))):
        pytest.fail("run this as root, after: apt install debootstrap qemu-system-x86")
    build(tmp_path)
    guest = Guest(tmp_path)
    try:
        guest.boot()
        for step in STEPS:
            step(guest)
    finally:
        guest.close()
        (tmp_path / "disk").unlink()
