"""The second step: the numbers, durations, times and slots that cells hold."""
