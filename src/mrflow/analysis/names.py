"""What the sets of instruments and the RAPS variants are called in result files."""

SETS = ("all", "significant", "nonsignificant")


def raps_name(weights: str, overdispersion: bool = True, loss: str = "huber") -> str:
    return f"raps_{weights}_{'overdispersed' if overdispersion else 'simple'}_{loss}"


HEADLINE = raps_name("shrinkage")
