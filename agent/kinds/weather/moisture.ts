// The Magnus formula over water, with the constants of the WMO guide to instruments (WMO-No. 8, annex 4.B).
const A = 17.62;
const B = 243.12;

/** The psychrometer coefficient multiplied by standard pressure, in hectopascals for each degree. */
const PSYCHROMETER = 0.662;

function saturationHpa(celsius: number): number {
  return 6.112 * Math.exp((A * celsius) / (B + celsius));
}

export function dewPoint(celsius: number, percent: number): number {
  const gamma = Math.log(percent / 100) + (A * celsius) / (B + celsius);
  return (B * gamma) / (A - gamma);
}

/** Solves the psychrometer equation at sea-level pressure, by halving the span from dew point to air temperature. */
export function wetBulb(celsius: number, percent: number): number {
  const vapourHpa = (saturationHpa(celsius) * percent) / 100;
  let [low, high] = [dewPoint(celsius, percent), celsius];
  for (let step = 0; step < 16; step++) {
    const middle = (low + high) / 2;
    if (saturationHpa(middle) - PSYCHROMETER * (celsius - middle) < vapourHpa) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}
