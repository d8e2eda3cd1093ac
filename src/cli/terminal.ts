import { visible } from "../report/markdown.js";

/** Anything shorter is a placeholder, and hiding it would garble ordinary words. */
const SHORTEST_SECRET = 16;

/** All output of a command that shows text from GitHub, which must not steer the terminal. */
export class Terminal {
  #secret: string | undefined;

  hide(secret: string): void {
    if (secret.length >= SHORTEST_SECRET) this.#secret = secret;
  }

  /** One line: a line break inside it is spelled out, like every control character. */
  print(line: string): void {
    this.#write(process.stdout, harmless(line));
  }

  note(line: string): void {
    this.#write(process.stderr, harmless(line));
  }

  /** JSON escapes only some control characters by itself. The values stay exact. */
  json(value: object): void {
    const text = JSON.stringify(value, null, 2).replace(/[^\n -~]/gu, (character) =>
      visible(character) === character
        ? character
        : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
    this.#write(process.stdout, text);
  }

  #write(stream: NodeJS.WriteStream, text: string): void {
    stream.write(`${this.#secret ? text.replaceAll(this.#secret, "***") : text}\n`);
  }
}

/** A carriage return can hide nothing at the end of a line, and a diff needs it there. */
function harmless(line: string): string {
  const end = line.endsWith("\r") ? "\r" : "";
  const cells = line.slice(0, line.length - end.length).split("\t");
  return cells.map(visible).join("\t") + end;
}
