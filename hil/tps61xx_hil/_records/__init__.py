"""The record of a run, the reports that are made from it, and the log of many runs."""

from ._folder import forget_reports, make_folder, unit_folder, write_reports
from ._limits import suggest_limits
from ._log import Run, Summary, append_to_log, catch_up_log, summarise
from ._reports import as_json, current_note, run_identity, target_note
from ._results import Check, Measurement, Reading, Report, Status, display_scale_and_unit, with_unit
from ._spreads import Spread
