# The thirteen GWAS of Zhao et al. docs/reproducing.md gives their sources and terms of use.
# To use another file, replace an entry's checksum and `alternates` as well as its `url`.
bmi_jap:
  label: BMI (Jap)
  trait: BMI
  citation: Akiyama et al. (2017)
  ancestry: East Asian
  n: 158284
  scale: continuous
  format: biobank_japan
  url: https://humandbs.dbcls.jp/files/hum0014/hum0014.v6.158k.v1.zip
  member: hum0014.v6.158k.v1/All_2017_BMI_BBJ_autosome.txt.gz
  alternates:
    - url: https://ftp.ebi.ac.uk/pub/databases/gwas/summary_statistics/GCST004001-GCST005000/GCST004904/All_2017_BMI_BBJ_autosome.txt.gz

bmi_ukb:
  label: BMI (UKB)
  unit: SD
  trait: BMI
  citation: UK Biobank, Neale lab round 2
  ancestry: European
  n: 359983
  scale: continuous
  format: neale
  url: https://broad-ukb-sumstats-us-east-1.s3.amazonaws.com/round2/additive-tsvs/21001_irnt.gwas.imputed_v3.both_sexes.tsv.bgz
  rsids: &ukb_variants
    url: https://broad-ukb-sumstats-us-east-1.s3.amazonaws.com/round2/annotations/variants.tsv.bgz
    md5: 4fc9936ba4b4fd446cb4325dd63b6e72

# The GWAS Catalog's harmonised copies for 2010 had reversed signs until January 2022, and have
# another layout. The last alternates are its copies of the authors' files. That for TG was seen in
# 2023, and the other two addresses are inferred from it.
ldl_2010:
  label: LDL (2010)
  trait: LDL-C
  citation: Teslovich et al. (2010)
  ancestry: European
  n: 100000
  scale: continuous
  format: glgc_2010
  url: https://csg.sph.umich.edu/willer/public/lipids2010/LDL_with_Effect.zip
  member: LDL_with_Effect.tbl
  alternates:
    - url: http://csg.sph.umich.edu/willer/public/lipids2010/LDL_with_Effect.zip
    - url: https://csg.sph.umich.edu/abecasis/public/lipids2010/LDL_with_Effect.zip
    - url: http://csg.sph.umich.edu/abecasis/public/lipids2010/LDL_with_Effect.zip
    - url: https://ftp.ebi.ac.uk/pub/databases/gwas/summary_statistics/GCST000001-GCST001000/GCST000759/LDL_with_Effect.zip

hdl_2010:
  label: HDL (2010)
  trait: HDL-C
  citation: Teslovich et al. (2010)
  ancestry: European
  n: 100000
  scale: continuous
  format: glgc_2010
  url: https://csg.sph.umich.edu/willer/public/lipids2010/HDL_with_Effect.zip
  member: HDL_with_Effect.tbl
  alternates:
    - url: http://csg.sph.umich.edu/willer/public/lipids2010/HDL_with_Effect.zip
    - url: https://csg.sph.umich.edu/abecasis/public/lipids2010/HDL_with_Effect.zip
    - url: http://csg.sph.umich.edu/abecasis/public/lipids2010/HDL_with_Effect.zip
    - url: https://ftp.ebi.ac.uk/pub/databases/gwas/summary_statistics/GCST000001-GCST001000/GCST000755/HDL_with_Effect.zip

tg_2010:
  label: TG (2010)
  trait: TG
  citation: Teslovich et al. (2010)
  ancestry: European
  n: 100000
  scale: continuous
  format: glgc_2010
  url: https://csg.sph.umich.edu/willer/public/lipids2010/TG_with_Effect.zip
  member: TG_with_Effect.tbl
  alternates:
    - url: http://csg.sph.umich.edu/willer/public/lipids2010/TG_with_Effect.zip
    - url: https://csg.sph.umich.edu/abecasis/public/lipids2010/TG_with_Effect.zip
    - url: http://csg.sph.umich.edu/abecasis/public/lipids2010/TG_with_Effect.zip
    - url: https://ftp.ebi.ac.uk/pub/databases/gwas/summary_statistics/GCST000001-GCST001000/GCST000758/TG_with_Effect.zip

# Metabochip only: the jointGwasMc files include the 2010 samples, and are no substitute.
ldl_2013:
  label: LDL (2013)
  unit: SD
  trait: LDL-C
  citation: Global Lipids Genetics Consortium (2013)
  ancestry: European
  n: 100000
  scale: continuous
  format: glgc_2013
  url: https://csg.sph.umich.edu/abecasis/public/lipids2013/Mc_LDL.txt.gz
  alternates:
    - url: http://csg.sph.umich.edu/abecasis/public/lipids2013/Mc_LDL.txt.gz
    - url: https://csg.sph.umich.edu/willer/public/lipids2013/Mc_LDL.txt.gz
    - url: http://csg.sph.umich.edu/willer/public/lipids2013/Mc_LDL.txt.gz

hdl_2013:
  label: HDL (2013)
  unit: SD
  trait: HDL-C
  citation: Global Lipids Genetics Consortium (2013)
  ancestry: European
  n: 100000
  scale: continuous
  format: glgc_2013
  url: https://csg.sph.umich.edu/abecasis/public/lipids2013/Mc_HDL.txt.gz
  alternates:
    - url: http://csg.sph.umich.edu/abecasis/public/lipids2013/Mc_HDL.txt.gz
    - url: https://csg.sph.umich.edu/willer/public/lipids2013/Mc_HDL.txt.gz
    - url: http://csg.sph.umich.edu/willer/public/lipids2013/Mc_HDL.txt.gz

tg_2013:
  label: TG (2013)
  unit: SD
  trait: TG
  citation: Global Lipids Genetics Consortium (2013)
  ancestry: European
  n: 100000
  scale: continuous
  format: glgc_2013
  url: https://csg.sph.umich.edu/abecasis/public/lipids2013/Mc_TG.txt.gz
  alternates:
    - url: http://csg.sph.umich.edu/abecasis/public/lipids2013/Mc_TG.txt.gz
    - url: https://csg.sph.umich.edu/willer/public/lipids2013/Mc_TG.txt.gz
    - url: http://csg.sph.umich.edu/willer/public/lipids2013/Mc_TG.txt.gz

cardiogram:
  label: CARDIoGRAM
  trait: CAD
  citation: Schunkert et al. (2011)
  ancestry: European
  n: 86995
  scale: log_odds
  format: cardiogram
  url: https://cardiogramplusc4d.org/media/cardiogramplusc4d-consortium/data-downloads/cardiogram_gwas_results.zip
  member: CARDIoGRAM_GWAS_RESULTS.txt
  alternates:
    - url: http://www.cardiogramplusc4d.org/media/cardiogramplusc4d-consortium/data-downloads/cardiogram_gwas_results.zip
    - url: https://ftp.ebi.ac.uk/pub/databases/gwas/summary_statistics/GCST000001-GCST001000/GCST000998/cardiogram_gwas_results.zip

c4d:
  label: C4D
  trait: CAD
  citation: C4D Genetics Consortium (2011)
  ancestry: European and South Asian
  n: 30442
  scale: log_odds
  format: c4d
  url: https://cardiogramplusc4d.org/media/cardiogramplusc4d-consortium/data-downloads/c4d_cad_discovery_metaanalysis.zip
  member: C4D_CAD_DISCOVERY_METAANALYSIS_UPDATE.TXT
  alternates:
    - url: http://www.cardiogramplusc4d.org/media/cardiogramplusc4d-consortium/data-downloads/c4d_cad_discovery_metaanalysis.zip

cad:
  label: CAD
  trait: CAD
  citation: CARDIoGRAMplusC4D Consortium (2015)
  ancestry: European
  n: 184305
  scale: log_odds
  format: cardiogram_plus_c4d
  url: https://ftp.ebi.ac.uk/pub/databases/gwas/summary_statistics/GCST003001-GCST004000/GCST003116/cad.add.160614.website.txt
  sha256: 8b677378270772fbd49c140b75acddb0817b1f321d0cdaca48e91c88758b6f4b
  member: cad.add.160614.website.txt
  alternates:
    - url: https://cardiogramplusc4d.org/media/cardiogramplusc4d-consortium/data-downloads/cad.additive.Oct2015.pub.zip
    - url: http://www.cardiogramplusc4d.org/media/cardiogramplusc4d-consortium/data-downloads/cad.additive.Oct2015.pub.zip

mi_ukb:
  label: MI (UKB)
  trait: Myocardial infarction
  citation: UK Biobank, Neale lab round 2
  ancestry: European
  n: 360420
  scale: risk_difference
  format: neale_binary
  url: https://broad-ukb-sumstats-us-east-1.s3.amazonaws.com/round2/additive-tsvs/6150_1.gwas.imputed_v3.both_sexes.tsv.bgz
  rsids: *ukb_variants

# The European study that the paper describes. The accession that it cites is trans-ancestry.
# It has no `format`, because the alternate is in the GWAS Catalog's layout and not METAL's.
is:
  label: IS
  trait: Ischemic stroke
  citation: Malik et al. (2018)
  ancestry: European
  n: 440328
  scale: log_odds
  url: https://ftp.ebi.ac.uk/pub/databases/gwas/summary_statistics/GCST006001-GCST007000/GCST006908/MEGASTROKE.2.AIS.EUR.out
  alternates:
    - url: https://ftp.ebi.ac.uk/pub/databases/gwas/summary_statistics/GCST006001-GCST007000/GCST006908/harmonised/29531354-GCST006908-HP_0002140.h.tsv.gz
