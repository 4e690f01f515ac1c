"""Private: lotteries, their measures, tickets and draws."""
