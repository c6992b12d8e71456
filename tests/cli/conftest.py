from cli.driving import swaylab_command  # noqa: F401
