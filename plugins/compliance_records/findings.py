"""The findings of `anre-records`. Most speak of many pipes or points at once, and a result table lists them."""

from compliance import Rule

from . import clauses

NOT_GIVEN = Rule(
    "records-not-given",
    "warning",
    "{title:words}: the record was not given. So this report says nothing of it. Fill in the table `{table}`, or list "
    "it in the setting `kept_elsewhere`.",
    clauses.MONITORING,
    title="Record not given",
)
NO_ENTRIES = Rule(
    "records-no-entries",
    "warning",
    "{title:words}: the period has no entry, and no nil return covers all its days. So the report cannot say that "
    "nothing happened. Enter what happened in the table `{table}`, or declare in `nil_returns` that nothing did.",
    clauses.MONITORING,
    title="Record with no entries",
)
NIL_BELIED = Rule(
    "records-nil-return-belied",
    "warning",
    "{title:words}: a nil return covers the start of {count:event,|events, among them} {event} on {start:date}. The "
    "events count. Correct the nil return.",
    clauses.MONITORING,
    title="Nil return contradicted",
)
OFF_PIPE = Rule(
    "records-position-off-pipe",
    "warning",
    "{title:words}: the record has {count:position that is off its pipe,|positions that are off their pipe, first} at "
    "km {position:.3f} of {pipe}. Correct the position in `{table}`, or give the pipe's `origin_km` if its route does "
    "not begin at 0.",
    clauses.MONITORING,
    title="Position off its pipe",
)
SHEET_INCOMPLETE = Rule(
    "records-sheet-incomplete",
    "warning",
    "The data sheet lacks {item:words} for {count:pipe,|pipes, among them} {pipe}. The record is incomplete without "
    "it. The column `missing` of the table `record_pipes` says what to add for each pipe.",
    clauses.DATA_SHEET,
    title="Data sheet incomplete",
)
NO_DESIGN_PRESSURE = Rule(
    "records-no-design-pressure",
    "info",
    "No design pressure is given for {count:pipe,|pipes, among them} {pipe}. The maximum operating pressure is not "
    "checked against it there.",
    clauses.DESIGN_PRESSURE,
    title="No design pressure",
)
ABOVE_DESIGN = Rule(
    "records-above-design-pressure",
    "warning",
    "Pipe {pipe} has a maximum operating pressure of {maximum:.2f} bara, above its design pressure of {design:.2f} "
    "bara. The Order forbids that. Correct the data sheet, or lower the maximum.",
    clauses.DESIGN_PRESSURE,
    title="Maximum above the design pressure",
)
CLASS_GAP = Rule(
    "records-class-gap",
    "warning",
    "No location-class unit covers {count:stretch,|stretches, among them} km {from_km:.3f} to {to_km:.3f} of {pipe}. "
    "The record of classes is incomplete there. Add a unit for each stretch in the table `record_route_faults`.",
    clauses.LOCATION_CLASSES,
    title="Stretch with no location class",
)
CLASS_OVERLAP = Rule(
    "records-class-overlap",
    "warning",
    "Several location-class units cover {count:stretch,|stretches, among them} km {from_km:.3f} to {to_km:.3f} of "
    "{pipe}. Such a stretch counts in each, and is listed in the table `record_route_faults`. Correct the units, or "
    "give a replaced one its `valid_to`.",
    clauses.LOCATION_CLASSES,
    title="Location classes overlap",
)
CLASS_OFF_PIPE = Rule(
    "records-class-off-pipe",
    "warning",
    "Location-class units run beyond the ends of their pipe in {count:stretch,|stretches, among them} km "
    "{from_km:.3f} to {to_km:.3f} of {pipe}. Each is listed in the table `record_route_faults`. Correct the units, or "
    "the pipe's length or `origin_km`.",
    clauses.LOCATION_CLASSES,
    title="Location class beyond its pipe",
)
CLASS_CONFLICT = Rule(
    "records-class-conflict",
    "warning",
    "The table pipes gives a location class that none of the pipe's units has for {count:pipe,|pipes, among them} "
    "{pipe} with class {stated}. The units count. Correct one of the two tables.",
    clauses.LOCATION_CLASSES,
    title="Location classes disagree",
)
SURVEY_OVERDUE = Rule(
    "records-survey-overdue",
    "warning",
    "The survey of the {subject:words} is overdue on {count:pipe,|pipes, longest} on {pipe}, where it was due on "
    "{due_date:date}. Carry it out, or enter it if it was done. The pipes are listed in the table `{table}`.",
    clauses.SURVEYS,
    title="Survey overdue",
)
SURVEY_DUE_SOON = Rule(
    "records-survey-due-soon",
    "info",
    "The survey of the {subject:words} is due soon on {count:pipe,|pipes, first} {pipe}, on {due_date:date}.",
    clauses.SURVEYS,
    title="Survey due soon",
)
NEVER_SURVEYED = Rule(
    "records-never-surveyed",
    "warning",
    "No survey of the {subject:words} is on record for {count:pipe,|pipes, among them} {pipe}. Enter the last one, "
    "however old. The pipes are listed in the table `{table}`.",
    clauses.SURVEYS,
    title="No survey on record",
)
SURVEYED_IN_PART = Rule(
    "records-surveyed-in-part",
    "warning",
    "The surveys of the {subject:words} cover only a part of {count:pipe,|pipes, among them} {pipe}. Enter those of "
    "the other stretches. The lengths are in the table `{table}`.",
    clauses.SURVEYS,
    title="Pipe surveyed only in part",
)
NO_SURVEY_INTERVAL = Rule(
    "records-no-survey-interval",
    "warning",
    "It is not known when the {subject:words} is next to be surveyed on {count:pipe,|pipes, among them} {pipe}. No "
    "survey can be found overdue there. The Order gives no interval, so set the operator's own as `{setting}`.",
    clauses.SURVEYS,
    title="No interval between surveys",
)
POOR_COATING = Rule(
    "records-poor-coating",
    "warning",
    "The latest survey found poor coating on {count:pipe,|pipes, among them} {pipe} on {date:date}. Once it is "
    "repaired, enter a new survey of that stretch.",
    clauses.SURVEYS,
    title="Poor coating",
)
AGGRESSIVE_SOIL = Rule(
    "records-aggressive-soil",
    "info",
    "The soil's resistivity is below the operator's {limit:.1f} Ω·m along {count:pipe|pipes}. The least is "
    "{resistivity:.1f} Ω·m, along {pipe}.",
    clauses.SURVEYS,
    title="Aggressive soil",
)
ABOVE_LIMIT = Rule(
    "records-above-limit",
    "warning",
    "At point {point}, the content of {substance:words} was above the operator's limit of {limit:.3f} {unit} in "
    "{count:sample|samples}. The greatest was {value:.3f} {unit}, on {date:date}. Find the source, and sample again.",
    clauses.GAS,
    title="Gas content above its limit",
)
WATER_SEEN = Rule(
    "records-free-water",
    "warning",
    "At point {point}, free water was found in {count:sample,|samples, first} on {date:date}. The operator's limit "
    "allows none. Find the source, and sample again.",
    clauses.GAS,
    title="Free water in the gas",
)
UNDECIDED = Rule(
    "records-sample-undecided",
    "warning",
    "The analysis for {substance:words} is too coarse in {count:sample,|samples, first} at {point} on {date:date}. It "
    "cannot tell whether the limit is kept. Ask for a figure, with a detection limit below the operator's limit.",
    clauses.GAS,
    title="Analysis too coarse to judge",
)
NO_LIMIT = Rule(
    "records-no-limit",
    "info",
    "The content of {substance:words} is recorded but not judged in {count:sample,|samples, first} at {point} on "
    "{date:date}. It has no limit there. To have it judged, give one in `gas_limits`.",
    clauses.GAS,
    title="Content with no limit",
)
LIMIT_OF_OTHER_KIND = Rule(
    "records-limit-of-other-kind",
    "warning",
    "The content of {substance:words} in {unit} is not judged in {count:sample,|samples, first} at {point} on "
    "{date:date}. A content of the gas and one of its water cannot be compared. Give a limit in {unit} too.",
    clauses.GAS,
    title="Limit in another kind of unit",
)
LIMIT_UNUSED = Rule(
    "records-limit-unused",
    "warning",
    "A limit is given, but no sample, for {count:point,|points, among them} {point}. Such a limit applies to nothing. "
    "Spell each point in `gas_limits` as `gas_samples` does.",
    clauses.GAS,
    title="Limit for a point with no sample",
)
POINT_TWICE = Rule(
    "records-point-twice",
    "warning",
    "The gas samples spell {count:point in two ways:|points in two ways, such as} {first} and {second}. Each spelling "
    "has its own limits and due dates, so keep one.",
    clauses.GAS,
    title="Sample point under two spellings",
)
SAMPLE_OVERDUE = Rule(
    "records-sample-overdue",
    "warning",
    "A sample of the gas is overdue at {count:point,|points, longest} at {point}, where one for {substance:words} was "
    "due on {due_date:date}. Take the samples that the table `record_sampling` lists as overdue. If a point is "
    "closed, name the others in the setting `sample_points`.",
    clauses.GAS,
    title="Gas sample overdue",
)
NEVER_SAMPLED = Rule(
    "records-never-sampled",
    "warning",
    "No analysis is on record for {count:point,|points, among them} {point}. The gas there cannot be judged. Enter "
    "the last sample, under the same name.",
    clauses.GAS,
    title="Point with no analysis",
)
NEVER_ANALYSED = Rule(
    "records-never-analysed",
    "warning",
    "The content of {substance:words} has never been recorded at {count:point,|points, among them} {point}. The Order "
    "asks for it, so add it to the analyses.",
    clauses.GAS,
    title="Content never analysed",
)
NO_SAMPLE_INTERVAL = Rule(
    "records-no-sample-interval",
    "warning",
    "It is not known when the gas is next to be sampled. So no sample can be found overdue. The Order gives no "
    "interval, so set the operator's own as `sample_interval_days`.",
    clauses.GAS,
    title="No interval between samples",
)
PIPE_AFFECTED = Rule(
    "records-pipe-affected",
    "warning",
    "Event {event} ({nature}, from {start:date}) affects the integrity of a pipe. Check that its maximum operating "
    "pressure still holds.",
    clauses.SAFETY_ZONE,
    title="Event affects a pipe's integrity",
)
UNLAWFUL = Rule(
    "records-unlawful-activity",
    "warning",
    "Event {event} ({nature}, from {start:date}) is an unlawful activity in the safety zone, and has not ended. Enter "
    "its end once it has.",
    clauses.SAFETY_ZONE,
    title="Unlawful activity in the safety zone",
)
STILL_OPEN = Rule(
    "records-events-open",
    "info",
    "In the safety zone, {count:event has not ended and carries|events have not ended and carry} on into the next "
    "period. The oldest is {event}, from {start:date}.",
    clauses.SAFETY_ZONE,
    title="Events not yet ended",
)
EVENT_INCOMPLETE = Rule(
    "records-event-incomplete",
    "warning",
    "In the safety zone, the record does not say {what:words} for {count:event,|events, among them} {event}. The "
    "Order asks for it, so fill in `{column}`.",
    clauses.SAFETY_ZONE,
    title="Event's record incomplete",
)
NOT_QUANTIFIED = Rule(
    "records-escape-not-quantified",
    "warning",
    "This period has no quantified loss for {count:escape,|escapes, among them} {event}, from {start:date}. That gas "
    "is in no figure of losses. Enter each under the same name in the register of leaks, or give its end if it has "
    "stopped.",
    clauses.ESCAPES,
    title="Escape with no quantified loss",
)
ESCAPE_TWICE = Rule(
    "records-escape-twice",
    "warning",
    "Escape {event} has no quantified loss, and began on the same day and pipe as {other} in the register of leaks. "
    "If they are one escape, give them one name. If not, enter it in that register too.",
    clauses.ESCAPES,
    title="Escape under two names",
)
ESCAPE_DIFFERS = Rule(
    "records-escape-differs",
    "warning",
    "The two registers differ in {what:words} of {count:escape,|escapes, among them} {event}. The loss is worked out "
    "from the register of leaks. Correct that, or the row in `gas_escapes`.",
    clauses.ESCAPES,
    title="Registers disagree on an escape",
)
