"""The public notice of a draw: one HTML file that names nobody, and redoes the draw offline."""

import base64
import hashlib

from kepfair.errors import InputError
from kepfair.lottery.occasion import moment
from kepfair.lottery.tickets import TOTAL_TICKETS
from kepfair.records.draw_record import Draw, Source
from kepfair.records.repair_record import Record, draw_of
from kepfair.records.verify_and_repair import read_record, verify
from kepfair.reports.templates import rendered, source_of


def notice(record: Record | Source, lottery: Source) -> bytes:
    """Write the public notice of a draw, with which patients check the tickets on their letters.

    Args:
        record: The draw or a repair of it, or its file's path or bytes. The draw is verified first.
        lottery: The lottery file's path or bytes.

    Returns:
        One HTML file that works offline. It has the fingerprint, the seed and the winning ticket,
            and no id.

    Raises:
        InputError: A file cannot be read, or the draw does not hold.
    """
    drawn = draw_of(read_record(record))
    if faults := verify(drawn, lottery).differences:
        raise InputError(
            f"The draw fails the check, so no notice was written. {' '.join(faults[:3])} "
            "Give the record and the lottery just as they were at the draw."
        )
    return notice_page(drawn)


def notice_page(drawn: Draw) -> bytes:
    """The same as `notice`, for a draw that is known to hold.

    The reason for a redraw is left out, since it may name a patient, and so is who drew.
    """
    script, occasion = source_of("notice.js"), drawn.occasion
    return rendered(
        "notice.html",
        draw={"fingerprint": drawn.fingerprint, "seed": drawn.seed, "ticket": drawn.ticket},
        occasion=occasion,
        made_at=occasion and moment(occasion.made_at),
        total=TOTAL_TICKETS,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
