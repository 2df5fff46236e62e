"""The command that checks a certificate."""

import json

import click

from choreproof.cli.options import print_output


@click.command(epilog="Exit status: 0 if it holds, 1 if it does not, 2 if FILE is no certificate or is too large.")
@click.argument("certificate", metavar="FILE")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def verify(certificate: str, as_json: bool) -> int:
    """Check a certificate that `exists` wrote, with no solver.

    It prints the statement that FILE proves, and anything that was taken on trust.
    """
    from choreproof.certificates.verification import verify

    verification = verify(certificate)
    print_output(json.dumps(verification.to_json()) if as_json else repr(verification))
    return 0 if verification else 1
