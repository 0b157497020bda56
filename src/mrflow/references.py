"""The papers that both an estimator and the report cite."""

RAPS = (
    "Zhao Q, Chen Y, Wang J, Small DS. Powerful genome-wide design and robust statistical "
    "inference in two-sample summary-data Mendelian randomization. arXiv:1804.07371."
)
I2_GX = "Bowden J, Del Greco M F, Minelli C, et al. Int J Epidemiol 2016;45:1961 (I²GX and SIMEX)."
