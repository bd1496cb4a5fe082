"""Constants of the integer definitions that the templates of the other statistics need."""

from hartool.codegen.rendering import template_function
from hartool.quantize.statistics import reciprocal
from hartool.quantize.statistics.autoregression import lag_floor
from hartool.quantize.statistics.axes import floor_gain
from hartool.quantize.statistics.cadence import cadence_constants
from hartool.quantize.statistics.distribution import bin_margin
from hartool.quantize.statistics.temporal import eighth_floor, quarter_reciprocal
from hartool.statistics.distribution import quartile_ranks
from hartool.statistics.temporal import eighth, quarter

template_function(bin_margin)
template_function(cadence_constants)
template_function(eighth)
template_function(eighth_floor)
template_function(floor_gain)
template_function(lag_floor)
template_function(quarter)
template_function(quarter_reciprocal)
template_function(quartile_ranks)
template_function(reciprocal)
