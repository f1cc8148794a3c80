output: out.lhe.gz
summary: summary.json
scheduler:
quiet: true
scheme: matched
like_sign: off
positive: false
rings: true
subevents: balanced
seed: 7
jobs: 1
shower: pythia
shower_model: vincia
strict: true
salvage: false
force_nlo: false
cross_section: 50
orders: QED=0
model:
  alpha_s: 0.118
  alpha_inverse: 132.507
  fermi_constant: 1.16639e-5
  mz: 91.188
  mw: 80.419
  mh: 125
  mt: 173
  mb: 4.7
  mtau: 1.777
  width_z: 2.44
  width_w: 2.05
  width_h: 0.004
  width_t: 1.49
  yukawa_t: 173
  yukawa_b: 4.7
  yukawa_tau: 1.777
  ckm: [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
  spacelike_widths: false
