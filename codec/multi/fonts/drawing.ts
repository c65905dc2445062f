/** A font as it is drawn in the source. */
export interface Drawing {
  readonly name: string;
  readonly characterSpacing: number;
  readonly lineSpacing: number;
  /** Each names some characters and then pictures them side by side, a space between one and the next. */
  readonly strips: readonly (readonly [characters: string, picture: string])[];
}
