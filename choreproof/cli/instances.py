"""The commands about one instance."""

import click

from choreproof.cli.shared import options

bid_options = options()
allocate = click.Command("allocate")
check = click.Command("check")
