"""A `free` must hold however a doubtful input is read. This is the list of doubts.

To add one:

1. Write a function that takes a `Case`, and returns a `Suspicion` or, for a sound cell, None.
   It runs for every cell, so let it look at the stated values before it computes anything.
2. Add a line here, with the `Effect` that the doubt has on the verdict.
3. Add a row to "Doubts" in docs/method.md and a test, and raise `ENGINE_VERSION`.
"""

from arrangements.doubts import aas, antennas, paths, standing
from arrangements.doubts.rule import Effect, Rule

RULES = (
    Rule("aas_not_stated", Effect.BOTH, aas.not_stated_for_nr),
    Rule("low_effective_height", Effect.BOTH, paths.low_effective_height),
    Rule("pattern_tilt", Effect.BOTH, antennas.pattern_of_another_tilt),
    Rule("no_azimuth", Effect.STRICT, antennas.tilt_without_azimuth),
    Rule("small_panel", Effect.STRICT, aas.small_panel),
    Rule("assumed_effective_height", Effect.MARGINAL, paths.assumed_effective_height),
    Rule("terrain_gap", Effect.MARGINAL, paths.terrain_gap),
    Rule("pattern_frequency", Effect.MARGINAL, antennas.pattern_of_another_frequency),
    Rule("one_beam", Effect.MARGINAL, aas.pattern_of_one_beam),
    Rule("site_across_border", Effect.MARGINAL, standing.site_across_the_border),
    Rule("aas_radius", Effect.MARGINAL_IF_FAILS, aas.other_radius),
    Rule("no_ssb_power", Effect.MARGINAL_IF_FAILS, aas.no_ssb_power),
    Rule("aas_array", Effect.MARGINAL_IF_FAILS, aas.array_not_stated),
    Rule("lte_aas", Effect.MARGINAL_IF_FAILS, aas.not_stated_for_lte),
    Rule("no_h_beamwidth", Effect.MARGINAL_IF_FAILS, antennas.no_horizontal_beamwidth),
    Rule("no_v_beamwidth", Effect.MARGINAL_IF_FAILS, antennas.no_vertical_beamwidth),
    Rule("no_electrical_tilt", Effect.MARGINAL_IF_FAILS, antennas.no_electrical_tilt),
    Rule("no_mechanical_tilt", Effect.MARGINAL_IF_FAILS, antennas.no_mechanical_tilt),
    Rule("pci_unknown", Effect.MARGINAL_IF_FAILS, standing.pci_empty_or_zero),
    Rule("gsm_width", Effect.MARGINAL_IF_FAILS, standing.gsm_wider_than_a_carrier),
    Rule("effective_height_at_sea", Effect.MARGINAL_IF_FAILS, paths.assumed_height_at_sea),
    Rule("hill_in_terrain_gap", Effect.MARGINAL_IF_FAILS, paths.hill_in_terrain_gap),
    Rule("territory_gap", Effect.MARGINAL_IF_FAILS, paths.gap_between_territories),
)
