"""The plugin machinery: interfaces, hooks, the registry and options."""
