# The published table of Shrout and Fleiss (1979): six targets, each rated by the same four judges.
version: 1
title: Shrout and Fleiss (1979)
design: target x judge           # facets may be words; target is a column's name
data: ../sample_data/shrout-fleiss.csv

d_studies:
  - name: same judges            # Eρ² is ICC(3,1) and ICC(3,k); Φ is ICC(2,1) and ICC(2,k)
    sizes: {judge: [1, 4]}

diagnostics: [means, influence]  # which judge is severe, and which disagrees?
show: [f_ratios]
