"""Draws made without the checks of `draw`, as somebody who altered a lottery would make them."""

from kepfair import lottery_bytes
from kepfair.lottery.tickets import allot_tickets, fingerprint_of, plan_holding, winning_ticket
from kepfair.records.draw_record import Draw


def forged_draw(solution, seed="7"):
    """The record and the lottery file, which agree with each other."""
    lottery = lottery_bytes(solution)
    ticket = winning_ticket(fingerprint := fingerprint_of(lottery), seed)
    plan = plan_holding(ticket, allot_tickets(solution.probabilities))
    exchanges = solution.plans[plan].exchanges
    drawn = Draw(fingerprint=fingerprint, seed=seed, ticket=ticket, plan=plan, exchanges=exchanges)
    return drawn.to_bytes(), lottery
