/**
 * What one tree shows of an edit.
 * - `present`: it is there as written.
 * - `adapted`: all its words are there, among others or laid out anew.
 * - `renamed`: it is there with names that the tree's file uses in place of the source's.
 * - `reworded`: it is there in other words, and the file does not show why.
 * - `altered`: something close to it is there, but with other logic, or beside what it replaces.
 * - `marked`: it stands between conflict markers.
 * - `absent`: the place is as if it had never been made.
 * - `unclear`: the place holds something else.
 * - `inapplicable`: the code that it changes does not exist.
 */
export type EditState =
  | "present"
  | "adapted"
  | "renamed"
  | "reworded"
  | "altered"
  | "marked"
  | "absent"
  | "unclear"
  | "inapplicable";
