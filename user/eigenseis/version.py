"""The version, for packaging, `--version` and file histories."""

VERSION = "0.6.0"
