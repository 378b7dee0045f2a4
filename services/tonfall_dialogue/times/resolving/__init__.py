"""From mentions to times: intervals, the half of the day, zones and repetition."""
