"""What each general figure shows. The page reads this without loading matplotlib."""

CAPTIONS = {
    "overview": (
        "RAPS estimates with 95% intervals, from all instruments and from those that are and are "
        "not genome-wide significant in the selection GWAS. A corrected estimate allows for what "
        "sample overlap was found. IVW is shown where it is the main estimate. Each is per unit of "
        "exposure unless it says otherwise. An arrow marks an interval that runs off the axis."
    ),
    "volcano": (
        "Each pair's main estimate against its p-value. Those in colour have q < 0.05, and the "
        "strongest are named. A cross marks a doubtful one."
    ),
    "colocalisation": (
        "Left: each trait's associations along the region, coloured by LD with the exposure's lead "
        "variant. The named variants are those of the pair of signals most likely to be shared. "
        "Right: their z-scores, for the allele that raises the exposure. A shared signal gives one "
        "line through 0, and distinct variants give separate arms."
    ),
    "ld_score": (
        "Cross-trait LD score regression. An intercept away from 0 points to shared samples. * "
        "marks p < 0.05 after Bonferroni correction, and † a pair with too few SNPs or another "
        "ancestry than the scores'. Grey pairs have no estimate."
    ),
    "forest": "Each method's estimate, with its 95% interval. The main one is blue.",
    "scatter": (
        "The instruments' effects, coded to raise the exposure. Those with F > 10 are dark, with "
        "bars of one standard error. If one exposure's GWAS was split, they are those of one split."
    ),
    "funnel": "The ratio estimate of each instrument with F > 10, against its precision.",
    "single_variant": "The Wald ratios of the most precise instruments, with 95% intervals.",
    "leave_one_out": "The main estimate without each of the most influential variants or regions.",
    "diagnostics": (
        "Standardised residuals of RAPS with no correction, against each instrument's weight "
        "(square-root axis), with a local linear smoother and its 95% band, and their normal Q-Q "
        "plot. If the model holds, the smoother stays near 0 and the points follow the diagonal."
    ),
    "sensitivity": (
        "Left: the effects of the main estimate's instruments (of one split, if it was split), "
        "coded to raise the exposure; those with F > 10 are dark, with standard errors. Middle: "
        "their ratio estimates against precision, which should be symmetric about the estimate. "
        "Right: the estimate without each of the most influential variants, or regions, with 95% "
        "intervals; the band is the full estimate's."
    ),
}

DRAWINGS_OF_ONE_EXPOSURE = {
    "forest": (
        "Each method's estimate, with its 95% interval. The main one is green. RAPS is the robust "
        "adjusted profile score of Zhao et al. Indented rows divide the main estimate's "
        "instruments. Any background fit is adjusted for the traits' genetic correlation. An arrow "
        "marks an interval that runs off the axis."
    ),
    "scatter": (
        "The effects of the main estimate's instruments, coded to raise the exposure. If the GWAS "
        "was split, they are those of one split, free of winner's curse. Those with F > 10 are "
        "dark, and MR-PRESSO's outliers red. Point at a variant to name it."
    ),
    "residuals": (
        "The main estimate's standardised residuals against each instrument's weight. If the model "
        "holds, most lie within ±2, with no trend. Point at a variant to name it."
    ),
}
DRAWINGS_OF_SEVERAL_EXPOSURES = {
    "forest": (
        "Each exposure's direct effect by each method, with its 95% interval. The main one is "
        "green. RAPS is the robust adjusted profile score. An arrow marks an interval that runs "
        "off the axis."
    ),
    "scatter": (
        "Each instrument's effect on the outcome, against what the direct effects predict. Point "
        "at a variant to name it."
    ),
    "residuals": (
        "Standardised RAPS residuals. If the model holds, most lie within ±2, with no trend. Point "
        "at a variant to name it."
    ),
}
