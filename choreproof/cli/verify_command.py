"""The command that checks a certificate."""

import click

from choreproof.cli.options import print_output


@click.command(epilog="Exit status: 0 if it holds, 1 if it does not, 2 if FILE is no certificate or is too large.")
@click.argument("certificate", metavar="FILE")
def verify(certificate: str) -> int:
    """Check a certificate that `exists` wrote, with no solver.

    It prints the statement that FILE proves, and anything that was taken on trust.
    """
    from choreproof.certificates.verification import verify

    verification = verify(certificate)
    print_output(repr(verification))
    return 0 if verification else 1
