from swaylab import Plugin

PLUGINS: dict[str, type[Plugin]] = {}
