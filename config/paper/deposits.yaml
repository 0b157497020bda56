# The instrument tables that the paper's authors deposited in their R package, mr.raps.
cad_cad:
  url: https://raw.githubusercontent.com/qingyuanzhao/mr.raps/27b96f31e26ae97a395422bd757f514a7f96cc85/data/cad.cad.rda
  sha256: d29b99f5a046638ad70f49b27bbe6d328b604292e554a89310c26c26f10d9173
bmi_cad:
  url: https://raw.githubusercontent.com/qingyuanzhao/mr.raps/27b96f31e26ae97a395422bd757f514a7f96cc85/data/bmi.cad.rda
  sha256: 4b282f1aaf4236cd6981cd6d7e50dfd5a9248bbe948fec951fc73cb76b6e070c
bmi_is:
  url: https://raw.githubusercontent.com/qingyuanzhao/mr.raps/27b96f31e26ae97a395422bd757f514a7f96cc85/data/bmi.ais.rda
  sha256: cbae7439a0a11f73d3b5cdb0fc19e74ec9eff17b95f7d483adbb9f62678f44b6
ldl_cad:
  url: &lipids https://raw.githubusercontent.com/qingyuanzhao/mr.raps/27b96f31e26ae97a395422bd757f514a7f96cc85/data/lipid.cad.rda
  sha256: &lipids_sha256 6e65c517b6c3ad8f1cc7630b55215ef9170317d8eae5e704ac67f484c5f56c14
  rows: {lipid: ldl, restrict: false, gwas.outcome: cardiogramplusc4d_1000genome}
hdl_cad:
  url: *lipids
  sha256: *lipids_sha256
  rows: {lipid: hdl, restrict: false, gwas.outcome: cardiogramplusc4d_1000genome}
tg_cad:
  url: *lipids
  sha256: *lipids_sha256
  rows: {lipid: tg, restrict: false, gwas.outcome: cardiogramplusc4d_1000genome}
ldl_cad_restricted:
  url: *lipids
  sha256: *lipids_sha256
  rows: {lipid: ldl, restrict: true, gwas.outcome: cardiogramplusc4d_1000genome}
hdl_cad_restricted:
  url: *lipids
  sha256: *lipids_sha256
  rows: {lipid: hdl, restrict: true, gwas.outcome: cardiogramplusc4d_1000genome}
tg_cad_restricted:
  url: *lipids
  sha256: *lipids_sha256
  rows: {lipid: tg, restrict: true, gwas.outcome: cardiogramplusc4d_1000genome}
ldl_mi:
  url: *lipids
  sha256: *lipids_sha256
  rows: {lipid: ldl, restrict: false, gwas.outcome: ukbb_6150_round2}
hdl_mi:
  url: *lipids
  sha256: *lipids_sha256
  rows: {lipid: hdl, restrict: false, gwas.outcome: ukbb_6150_round2}
tg_mi:
  url: *lipids
  sha256: *lipids_sha256
  rows: {lipid: tg, restrict: false, gwas.outcome: ukbb_6150_round2}
ldl_mi_restricted:
  url: *lipids
  sha256: *lipids_sha256
  rows: {lipid: ldl, restrict: true, gwas.outcome: ukbb_6150_round2}
hdl_mi_restricted:
  url: *lipids
  sha256: *lipids_sha256
  rows: {lipid: hdl, restrict: true, gwas.outcome: ukbb_6150_round2}
tg_mi_restricted:
  url: *lipids
  sha256: *lipids_sha256
  rows: {lipid: tg, restrict: true, gwas.outcome: ukbb_6150_round2}
