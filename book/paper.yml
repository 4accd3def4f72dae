# What Taniguchi and Morriss report (arXiv:nlin/0506060). For comparison only: no simulation reads this.
# `ours` names a notebook's value. `test` is a criterion of tools/pages/scorecard.py, explained in scorecard.md.
# `verdict` is the one for which the text was written, if not "reproduced"; `why` and `see` then give its reason.
# `kind` is measured unless given. `scale` is the least miss that a test of a zero must be able to see.

# The paper gives no errors for its tables. These are the only run lengths that it reveals, in
# Figs. 11 and 6; a claim with `run` is allowed the error that a run of that length would have.
run_lengths:
  collisions: 3600448
  drops: 20979999

# Where each result stands in the original: its section, and its anchor in the full text.
full_text: https://ar5iv.labs.arxiv.org/html/nlin/0506060
originals:
  fig01: [Sec. II, S2.F1]
  fig02: [Sec. II, S2.F2]
  fig03: [Sec. III, S3.F3]
  table1: [Sec. III, S3.T1]
  fig04: [Sec. IV, S4.F4]
  fig05: [Sec. IV, S4.F5]
  table2: [Sec. IV, S4.T2]
  fig06: [Sec. IV, S4.F6]
  fig07: [Sec. IV, S4.F7]
  fig08: [Sec. V, S5.F8]
  fig09: [Sec. V, S5.F9]
  fig10: [Sec. VI, S6.F10]
  fig11: [App. A, A1.F11]
  fig12: [App. A, A1.F12]
  fig13: [App. A, A1.F13]

# Where the paper's numbers stand in our tables: a column's heading, and its claim for a row's first cell.
columns:
  table1: {α: "alpha_{}", β: "beta_{}"}
  table2: {disks: "disks_{}", bricks: "bricks_{}"}
  fig08: {Ω(h): "omega_{}"}

claims:
  - {where: Sec. II, ours: fig02.density, paper: 7.85e-6, test: digits, kind: set-up,
     claim: "density at d = 10⁵"}
  - {where: Fig. 2, ours: fig02.pair_share, paper: 1, test: about,
     claim: "share of the vector on the largest pair of neighbours"}
  - {where: Fig. 2, ours: fig02.flatness, paper: 1, test: about,
     claim: "flat top; smaller γ of that pair over the larger"}
  - {where: Sec. III, ours: fig03.asymmetry, paper: 0, test: errors, kind: set-up, scale: 0.01,
     claim: "P(h) = P(−h); left-right asymmetry, averaged over the sizes"}
  - {where: Fig. 3, ours: fig03.significant_rises, paper: 0, test: exact,
     claim: "P(h) falls with distance; number of steps that rise by 3σ"}
  - {where: Fig. 3, ours: fig03.upturn, paper: 1, test: above,
     claim: "the tail turns up; P(N/2) over the bare power law, averaged over the sizes"}
  - {where: Fig. 3, ours: fig03.largest_misfit, paper: 0, test: curve,
     claim: "the fits follow the data; largest relative misfit"}
  - {where: Table I, ours: table1.alpha_25, paper: 0.718, test: digits, run: collisions,
     claim: "α for N = 25"}
  - {where: Table I, ours: table1.beta_25, paper: 1.67, test: digits, run: collisions,
     claim: "β for N = 25"}
  - {where: Table I, ours: table1.alpha_50, paper: 0.788, test: digits, run: collisions,
     claim: "α for N = 50"}
  - {where: Table I, ours: table1.beta_50, paper: 1.72, test: digits, run: collisions,
     claim: "β for N = 50"}
  - {where: Table I, ours: table1.alpha_75, paper: 0.753, test: digits, run: collisions,
     claim: "α for N = 75"}
  - {where: Table I, ours: table1.beta_75, paper: 1.71, test: digits, run: collisions,
     claim: "β for N = 75"}
  - {where: Table I, ours: table1.alpha_spread, paper: 1, test: about,
     claim: "α hardly depends on N; largest over smallest"}
  - {where: Table I, ours: table1.beta_spread, paper: 1, test: about,
     claim: "β hardly depends on N; largest over smallest"}
  - {where: Sec. VI, ours: table1.mean_beta, paper: 1.7, test: digits, run: collisions,
     claim: "β, averaged over the three sizes"}
  - {where: Fig. 5, ours: fig05.bricks_from_disks, paper: 0, test: curve,
     claim: "bricks agree with disks; largest relative difference"}
  - {where: Fig. 5, ours: fig05.theory_from_bricks, paper: 0, test: curve,
     claim: "the theory's curve Ψ agrees with bricks for h ≥ 3; largest mean relative difference in an octave of h"}
  - {where: Fig. 5, ours: fig05.theory_from_disks, paper: 0, test: curve,
     claim: "the theory's curve Ψ agrees with disks for h ≥ 3; largest relative difference"}
  - {where: Sec. V, ours: fig05.tail_gain_of_full_sum, paper: 0, test: above,
     claim: "the omitted windings cause part of Ψ's misfit at N/2; fall in that misfit when they are added",
     verdict: differs, see: "theory.html#overshoot",
     why: "Added, the omitted windings overshoot by more than the two terms fall short."}
  - {where: Table II, ours: table2.disks_25, paper: 13.5, test: digits, run: collisions,
     claim: "P(0)/P(1), disks, N = 25"}
  - {where: Table II, ours: table2.disks_50, paper: 26.8, test: digits, run: collisions,
     claim: "P(0)/P(1), disks, N = 50"}
  - {where: Table II, ours: table2.disks_75, paper: 39.6, test: digits, run: collisions,
     claim: "P(0)/P(1), disks, N = 75"}
  - {where: Table II, ours: table2.disks_100, paper: 52.1, test: digits, run: collisions,
     claim: "P(0)/P(1), disks, N = 100"}
  - {where: Table II, ours: table2.bricks_25, paper: 17.1, test: digits, run: drops,
     claim: "P(0)/P(1), bricks, N = 25"}
  - {where: Table II, ours: table2.bricks_50, paper: 37.9, test: digits, run: drops,
     claim: "P(0)/P(1), bricks, N = 50"}
  - {where: Table II, ours: table2.bricks_75, paper: 58.8, test: digits, run: drops,
     claim: "P(0)/P(1), bricks, N = 75"}
  - {where: Table II, ours: table2.bricks_100, paper: 79.7, test: digits, run: drops,
     claim: "P(0)/P(1), bricks, N = 100"}
  - {where: Sec. IV, ours: table2.disk_kappa_change, paper: 1, test: about,
     claim: "P(0)/P(1) ≈ κN for disks; κ at N = 100 over κ at N = 25"}
  - {where: Sec. IV, ours: table2.brick_kappa_change, paper: 1, test: about,
     claim: "P(0)/P(1) ≈ κN for bricks; κ at N = 100 over κ at N = 25",
     verdict: differs, see: "bricks.html#not-proportional",
     why: "The ratio is linear in N but does not pass through zero, in the paper's own table too."}
  - {where: Fig. 6, ours: fig06.slope, paper: 3.99, test: digits, run: drops,
     claim: "slope of ΣK"}
  - {where: Fig. 6, ours: fig06.intercept, paper: 0.00, test: digits, scale: 1, run: drops,
     claim: "intercept of ΣK",
     verdict: inconclusive, see: "bricks.html#intercept",
     why: "The fitted intercept scatters from pile to pile by far more than a brick, so no run of this length can show a zero."}
  - {where: Fig. 7, ours: fig07.pairing, paper: 0, test: errors, kind: set-up, scale: 0.01,
     claim: "pairing; mean of (λ(1) + λ(4N)) / λ(1)"}
  - {where: Fig. 7, ours: fig07.lowest_density_deviation, paper: 0, test: curve,
     claim: "bricks give λ at the lowest density; relative difference"}
  - {where: Fig. 7, ours: fig07.largest_deviation, paper: 0, test: curve,
     claim: "bricks give λ for all ρ < 0.3; largest relative difference"}
  - {where: Sec. V, ours: fig07.delta_k, paper: 2, test: about,
     claim: "ΔK from the disks' λ at the lowest density",
     verdict: differs, see: "bricks.html#not-four",
     why: "The disks' collisions do not come in random order, so their pile grows faster than the paper's."}
  - {where: Sec. V, ours: fig08.omega_2, paper: [1], test: exact, kind: derived,
     claim: "coefficients of Ω(2)"}
  - {where: Sec. V, ours: fig08.omega_3, paper: [1, 1], test: exact, kind: derived,
     claim: "coefficients of Ω(3)"}
  - {where: Sec. V, ours: fig08.omega_4, paper: [1, 3, 1], test: exact, kind: derived,
     claim: "coefficients of Ω(4)"}
  - {where: Sec. V, ours: fig08.omega_5, paper: [1, 6, 6, 1], test: exact, kind: derived,
     claim: "coefficients of Ω(5)"}
  - {where: Sec. V, ours: fig08.omega_6, paper: [1, 10, 20, 10, 1], test: exact, kind: derived,
     claim: "coefficients of Ω(6)"}
  - {where: Sec. V, ours: fig08.omega_7, paper: [1, 15, 50, 50, 15, 1], test: exact, kind: derived,
     claim: "coefficients of Ω(7)"}
  - {where: Fig. 9, ours: fig09.measured_delta_k, paper: 1.99, test: digits, run: drops,
     claim: "ΔK"}
  - {where: Fig. 9, ours: fig09.odd_part, paper: 0, test: errors, kind: set-up, scale: 0.01,
     claim: "Λ is even; weight of k > 0 minus that of k < 0"}
  - {where: Fig. 9, ours: fig09.level_excess, paper: 0, test: apart,
     claim: "Λ is not the exponential; relative excess at k = 0"}
  - {where: Fig. 10, ours: fig10.excess, paper: 0, test: above,
     claim: "hopping collisions are not the grazing ones; excess of their mean impact"}
  - {where: App. A, ours: fig11.density, paper: 7.85e-5, test: digits, kind: set-up,
     claim: "density at d = 10⁴"}
  - {where: Fig. 11, ours: fig11.windows_found, paper: 0, test: above,
     claim: "two sharp hops and a gradual one occur within 68 collisions; how many of 8 replicas show it"}
  - {where: App. A, ours: fig12.classified, paper: 96, test: above,
     claim: "per cent of transitions classified at d = 10⁴"}
  - {where: App. A, ours: fig12.largest_region, paper: 5, test: at most, kind: derived,
     claim: "most disks seen in the localized region"}
  - {where: App. A, ours: table2.before_over_after, paper: 1, test: about,
     claim: "free flight does not move the region; P(0)/P(1) sampled before over after",
     verdict: differs, see: "counting-hops.html#before-or-after",
     why: "Two disks gain their factor in the flight after they collide, so flight does move the region."}
  - {where: App. A, ours: fig04.b_cases, paper: 0, test: exact, kind: derived,
     claim: "cases (b1) to (b3) seen in bricks"}
  - {where: App. A, ours: fig04.longest_a_hop, paper: 1, test: exact, kind: derived,
     claim: "longest hop of case (a) in bricks"}
  - {where: Sec. III, ours: fig13.density, paper: 7.85e-4, test: digits, kind: set-up,
     claim: "density at d = 10³"}
  - {where: Fig. 13, ours: fig13.largest_change, paper: 1, test: about,
     claim: "rates hardly depend on density; largest ratio of d = 10⁵ to d = 10³ in an octave of h",
     verdict: differs, see: "counting-hops.html#density-matters",
     why: "Long hops grow commoner as the gas thins, by more than our 10% for “hardly”. We have no theory of the size of this."}
  - {where: Fig. 13, ours: fig13.long_hop_increase, paper: 0, test: above,
     claim: "rates for h ≥ 2 rise as the density falls; relative increase"}
  - {where: App. A, ours: fig13.least_classified, paper: 96, test: above,
     claim: "per cent of transitions classified, lowest over Fig. 13"}
  - {where: App. B, ours: fig07.tau_exponent, paper: -1, test: about,
     claim: "τ is inversely proportional to ρ; fitted power"}
  - {where: App. B, ours: fig06.top_over_mean, paper: 1, test: about, kind: set-up,
     claim: "the greatest height grows like the mean; their final ratio"}

# What others report for the systems of our own parts.
literature:
  # N: the largest exponent, the Kolmogorov–Sinai entropy over N, and the smallest positive exponent, for disks of
  # diameter 1 at number density 1/2 and aspect √3/2. Read off Figs. 4.2 and 4.3 of Dinius (2014), so good to about 1%.
  disks: {16: [3.327, 3.500, 1.123], 36: [3.481, 3.522, 0.988], 64: [3.531, 3.532, 0.906], 256: [3.637, 3.528, 0.468], 2500: [3.726]}
  # N: a particle's mean free time, for spheres of diameter 1 at number density 1/2. From the tests of DynamO.
  spheres: {1372: [0.13031]}
  # On a ring of length 22. Edson and others (2019), as quoted by later work; we could not open their table.
  kuramoto-sivashinsky: {1: [0.043], 2: [0.003], 3: [0.002], 4: [-0.004], 5: [-0.008], 6: [-0.185], 7: [-0.253], 8: [-0.296]}
  # A vector's index: its width over N, Gram–Schmidt and covariant, for 100 disks at packing 0.7 in units of the
  # diameter. Read off Fig. 4.9 of Dinius (2014), so good to about 3%.
  widths: {1: [0.266, 0.259], 10: [0.480, 0.376], 100: [0.645, 0.552], 190: [0.580, 0.586]}
  # The lowest steps of the spectrum of 780 disks of diameter 1 at number density 0.7, in a square. Fig. 4.5 of Dinius (2014).
  steps: {transverse: [0.479], longitudinal: [0.626]}
  # Where the widths of a thin channel bend, as a share of N. Taniguchi and Morriss, nlin/0502032.
  bend: {index / N: [0.432]}

# How closely each can be trusted. Of Kuramoto–Sivashinsky we ask only for two decimals.
literature_precision:
  disks: {relative: 0.01}
  widths: {relative: 0.03}
  kuramoto-sivashinsky: {absolute: 0.01}

# Where those stand in our tables: a column's heading, the entry above, and the place in its list.
literature_columns:
  q8 table: {λ₁: [disks, 0], entropy / N: [disks, 1], least positive: [disks, 2]}
  q8 spheres: {free time: [spheres, 0]}
  q13b table: {last: [kuramoto-sivashinsky, 0]}
  q18 published: {Gram–Schmidt: [widths, 0], covariant: [widths, 1]}
  q18 bend: {bend: [bend, 0]}
  q20 steps: {exponent: [steps, 0]}

misprints:
  - 'Only nearest neighbours collide if $L_y < 2\sqrt{3}\,R$, not for every $L_y < 4R$. Disks $j$ and $j+2$
    can be as close as $2\sqrt{4R^2 - L_y^2/4}$, which is below $2R$ in a wider channel. The order is kept up to $4R$.'
  - 'Table I lists positive $\beta$ for the decaying law $\alpha|h|^\beta$. We write $\alpha|h|^{-\beta}$.'
  - 'The relation $\Delta K \sim N\tau\lambda/\ln\rho - 2$ lacks a minus sign, since $\ln\rho < 0$.'
  - 'The error bar of Fig. 7, $|\lambda^{(1)} - \lambda^{(4N)}|$, would be $2\lambda^{(1)}$. The sum is meant.'
  - 'The identity in the matrix $Q$ acts on one disk''s coordinates, so it is $\mathcal D\times\mathcal D$, not $\mathcal DN\times\mathcal DN$.'
  - 'The shift before the nested sums must be $k_1'' = k_1 - 1$, not $k_1 + 1$, for them to start at zero.'
  - 'Agreement in Fig. 5 is claimed for $|h| \leq 1$, where $|h| \geq 1$ is meant.'
  - 'Case (c2) does not say which old pair counts when both lie within one site of the new pair.'
  - 'Five disks cannot all have $\gamma > 0.2$, so the bound on the region''s size is four, not five.'

conventions:
  - '$\gamma$ is sampled just **after** each collision. Its Appendix A says just before and treats the two as
    equal, but only this choice gives Table II. Both are offered.'
  - 'Table I is a least-squares fit of $\log P$ over $2 \leq h \leq N/2$. The paper gives neither the range nor the weights.'
  - 'The two signs of $h$ are averaged. For even $N$, $h = \pm N/2$ is a single bin and is not halved.'
  - 'Transitions that fit no case are counted apart, and never added to $h = 0$. So is a region that fills the whole ring.'
  - 'In case (c2) the nearer old pair counts. If both are one site away, the hop is counted as $+1$ and $-1$ in turn.'
  - '$\tau$ is the mean time between successive collisions anywhere in the system, and the total momentum is zero.'
  - 'Error bars are standard errors over independent replicas. The paper uses the difference between $h$ and $-h$.'
