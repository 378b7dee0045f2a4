// Dates and times in words. They are on a wall clock, so they are read and written as if in UTC.

const DAY = { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" };
const days = new Intl.DateTimeFormat("en-GB", DAY);
const [MINUTE, HOUR, WHOLE_DAY] = [60e3, 3600e3, 86400e3];

const hasClock = (bound) => bound.includes("T");
const moment = (bound) => Date.parse(hasClock(bound) ? `${bound}Z` : bound);
const day = (time) => days.format(time).replace(",", "");
const point = (bound) => day(moment(bound)) + (hasClock(bound) ? `, ${bound.slice(11)}` : "");

/** An `end` is the first day or minute after the interval. */
const last = (end) => (hasClock(end) ? point(end) : day(moment(end) - WHOLE_DAY));

function stretch({ start, end, grain }) {
  if (!start) return end ? `until ${last(end)}` : "";
  if (!end) return `from ${point(start)}`;
  const length = moment(end) - moment(start);
  if (length === (hasClock(start) ? (grain === "hour" ? HOUR : MINUTE) : WHOLE_DAY)) return point(start);
  if (hasClock(end) && start.slice(0, 10) === end.slice(0, 10)) return `${point(start)} to ${end.slice(11)}`;
  return hasClock(start) && !hasClock(end) && length < WHOLE_DAY ? `from ${point(start)}` : `${point(start)} to ${last(end)}`;
}

function lengthOfTime(duration) {
  const [date, clock = ""] = duration.slice(1).split("T");
  const spelt = (text, units) =>
    [...text.matchAll(/([\d.]+)(\D)/g)].map(([, count, unit]) => `${count} ${units[unit]}${count === "1" ? "" : "s"}`);
  const parts = [spelt(date, { Y: "year", M: "month", W: "week", D: "day" }), spelt(clock, { H: "hour", M: "minute", S: "second" })];
  return parts.flat().join(" ");
}

function repetition(rule) {
  const { FREQ, INTERVAL, BYDAY } = Object.fromEntries(rule.split(";").map((part) => part.split("=")));
  const unit = FREQ === "DAILY" ? "day" : FREQ.slice(0, -2).toLowerCase();
  return `every ${INTERVAL ? `${INTERVAL} ${unit}s` : unit}${BYDAY?.includes(",") ? ` (${BYDAY})` : ""}`;
}

export function timeInWords(time) {
  if (time.duration) return lengthOfTime(time.duration);
  const parts = [stretch(time), time.part_of_day, time.zone, time.recurrence && repetition(time.recurrence)];
  return parts.filter(Boolean).join(", ");
}
