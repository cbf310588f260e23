import {
  ITEM_NEXT,
  LIST,
  ROW,
  ROW_SLOTS,
  ROW_WRITTEN,
  SLOT,
  UNEXPECTED,
  type Gap,
  type Tape,
  type Template,
} from './tape.js';

const [COMMA, BRACKET, CLOSING_BRACKET] = [0x2c, 0x5b, 0x5d];

/** Appends a template to the tape, with its gaps filled from a row and from the entities that were joined to it. */
export function writeTemplate(tape: Tape, { gaps, end }: Template, row: number): void {
  for (let at = 0; at < gaps.length; at++) {
    const { before, join, slot } = gaps[at] as Gap;
    const slots = join === undefined ? row + ROW_SLOTS : (tape.cells[row + ROW_SLOTS + join * SLOT + 1] as number);
    if (slots === 0) throw UNEXPECTED;
    tape.appendLiteral(before);
    writeSlot(tape, slots + slot * SLOT);
  }
  tape.appendLiteral(end);
}

/** Appends an object as the client gets it. It is put together once, however often it appears. */
export function writeRow(tape: Tape, row: number): void {
  if (tape.cells[row + ROW_WRITTEN] !== 0) return writeSlot(tape, row + ROW_WRITTEN);
  const start = tape.end;
  writeTemplate(tape, tape.layoutOf(row).output, row);
  tape.set(row + ROW_WRITTEN, start, tape.end);
}

function writeSlot(tape: Tape, slot: number): void {
  const startOrTag = tape.cells[slot] as number;
  const endOrAddress = tape.cells[slot + 1] as number;
  if (startOrTag > 0) tape.appendCopy(startOrTag, endOrAddress);
  else if (startOrTag === ROW) writeRow(tape, endOrAddress);
  else if (startOrTag === LIST) writeList(tape, endOrAddress);
  else throw UNEXPECTED;
}

function writeList(tape: Tape, first: number): void {
  for (let item = first; item !== 0; item = tape.cells[item + ITEM_NEXT] as number) {
    tape.appendByte(item === first ? BRACKET : COMMA);
    writeSlot(tape, item);
  }
  tape.appendByte(CLOSING_BRACKET);
}
