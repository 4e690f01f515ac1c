"use strict";
// Redoes the draw in the reader's browser, and looks for its ticket among those of their letter.

const TOTAL_TICKETS = 1000000000;
// Fewer characters than this could be matched by trying many lotteries.
const SHORTEST_FINGERPRINT = 32;
const element = (id) => document.getElementById(id);
const draw = JSON.parse(element("draw").textContent);
const written = (number) => number.toLocaleString("en-GB");

function show(id, tone, text) {
  element(id).className = `result ${tone}`;
  element(id).textContent = text;
}

async function winningTicket() {
  const text = new TextEncoder().encode(`${draw.fingerprint}:${draw.seed}`);
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", text));
  return digest.reduce((rest, byte) => (rest * 256 + byte) % TOTAL_TICKETS, 0);
}

// Returns the runs of tickets as [first, last], and throws if any of the text is something else.
function runsIn(text) {
  const number = String.raw`(\d{1,3}(?:[,.' ]\d{3})+(?!\d)|\d+)`;
  const run = new RegExp(String.raw`${number} *(?:to|[-–—]) *${number}`, "gi");
  const runs = [];
  for (const line of text.replace(/[^\S\n]/g, " ").split("\n")) {
    const found = [...line.matchAll(run)].map((ends) =>
      ends.slice(1).map((end) => Number(end.replace(/\D/g, ""))));
    const isSound = ([first, last]) => first <= last && last < TOTAL_TICKETS;
    if (/[^ ,;.•]/.test(line.replace(run, "")) || !found.every(isSound)) {
      throw new Error(`“${line.trim()}” cannot be read as tickets. Write each line as on your ` +
        "letter, such as 0 to 69,999,999.");
    }
    runs.push(...found);
  }
  if (!runs.length) throw new Error("Enter the tickets from your letter first.");
  runs.sort((one, other) => one[0] - other[0]);
  if (runs.some(([first], k) => k > 0 && first <= runs[k - 1][1])) {
    throw new Error("Two of these lines overlap, and those on a letter never do. Check them.");
  }
  return runs;
}

// Returns a sentence on the fingerprint that was entered, and throws if it is another one.
function comparison(text) {
  const entered = text.replace(/\s/g, "").toLowerCase();
  if (!entered) return "This holds only if your letter has the fingerprint above.";
  if (!draw.fingerprint.startsWith(entered)) {
    throw new Error("That is not this draw's fingerprint. Check your typing. If it is right, " +
      "your letter is for another lottery, and its tickets say nothing here: tell your team.");
  }
  if (entered.length < SHORTEST_FINGERPRINT) {
    throw new Error("Enter at least the first four groups of the fingerprint, or none of it.");
  }
  return "The fingerprint that you entered agrees with this draw's.";
}

function answer(ticket) {
  const compared = comparison(element("letter").value);
  const runs = runsIn(element("tickets").value);
  const hit = runs.find(([first, last]) => first <= ticket && ticket <= last);
  const count = runs.reduce((sum, [first, last]) => sum + last - first + 1, 0);
  const outcome = hit
    ? `You were drawn. Ticket ${written(ticket)} is in your line ${hit.map(written).join(" to ")}.`
    : `You were not drawn. Ticket ${written(ticket)} is in none of these lines.`;
  const entered = `You entered ${written(count)} tickets. If your letter gives another total, a ` +
    "line is missing or mistyped, and this answer may be wrong.";
  show("answer", hit ? "good" : "", [outcome, entered, compared].join("\n"));
}

// A seed that only looks like the announced one would let somebody choose among many tickets.
function spelling(seed) {
  const characters = [...seed];
  const code = (one) => `U+${one.codePointAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
  const unusual = characters.filter((one) => !/[ -~]/.test(one)).map(code);
  const spaces = characters.filter((one) => one === " ").length;
  const counts = `Characters: ${characters.length}. Spaces among them: ${spaces}.`;
  if (!unusual.length) return counts;
  return `${counts} These are accents, or other marks that may be hard to see or to tell apart: ` +
    `${unusual.join(", ")}.`;
}

async function start() {
  // What the reader compares with their letter must be what the ticket is worked out from.
  element("fingerprint").textContent = draw.fingerprint.match(/.{1,8}/g).join(" ");
  element("seed").textContent = draw.seed;
  element("spelling").textContent = spelling(draw.seed);
  element("ticket").textContent = written(draw.ticket);
  if (!window.crypto?.subtle) {
    show("redone", "warning", "Your browser will not redo the draw at this address. Save this " +
      "page as a file, and open that.");
    return;
  }
  const ticket = await winningTicket();
  if (ticket !== draw.ticket) {
    show("redone", "warning", "This notice is wrong. Its fingerprint and seed give ticket " +
      `${written(ticket)}. Do not rely on it, and tell your team.`);
    return;
  }
  show("redone", "good", `Your browser has redone the draw, and also gets ticket ${written(ticket)}.`);
  element("form").hidden = false;
  element("form").addEventListener("input", () => show("answer", "", ""));
  element("check").addEventListener("click", () => {
    try {
      answer(ticket);
    } catch (problem) {
      show("answer", "warning", problem.message);
    }
  });
}

start();
