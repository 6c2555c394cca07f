def pytest_configure(config):
    # Not in pyproject.toml, where it would reach the audit too.
    config.addinivalue_line("filterwarnings", "error")
