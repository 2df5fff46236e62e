"""The worst cases of Algorithm 2 by size, beside the price of EFX itself."""

import argparse

from benchmarks.measure import print_table
from choreproof import exists, ratio


def worst(of: str, n: int, m: int) -> str:
    report = ratio("efx-lpt", of, n=n, m=m, timeout=3600).require()
    return str(report.ratio) + ("" if report.attained else ", approached")


def price_of_efx(n: int, m: int) -> str:
    if exists(["efx", "cost:1"], n=n, m=m):
        return "1"
    beaten = exists(["efx", "cost:1999/1000"], n=n, m=m).verdict == "refuted"
    return "above 1.999" if beaten else "above 1"


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=7)
    sizes = [(n, m) for n in (2, 3) for m in range(1, parser.parse_args(argv).items + 1)]
    rows = ((f"{n} × {m}", worst("mms", n, m), worst("cost", n, m), price_of_efx(n, m)) for n, m in sizes)
    print_table(["Up to", "MMS ratio", "Cost ratio", "Price of EFX"], rows)


if __name__ == "__main__":
    main()
