"""The guest takes many minutes, so these tests are collected only for `-m boot`."""


def pytest_configure(config):
    config.addinivalue_line("markers", "boot: boots a guest with systemd, for `make test-boot`")


def pytest_ignore_collect(config):
    return True if config.option.markexpr != "boot" else None
