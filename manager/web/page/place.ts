import { useEffect, useState } from 'preact/hooks';

/** What the page shows, as kept in the address bar: the overview, or a tab of a device. */
export interface Place {
  readonly device?: string;
  readonly tab?: string;
  /** In the MIB browser. */
  readonly node?: string;
}

export function linkTo(place: Place): string {
  return `#${new URLSearchParams({ ...place })}`;
}

export function usePlace(): Place {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const follow = (): void => setHash(location.hash);
    addEventListener('hashchange', follow);
    follow();
    return () => removeEventListener('hashchange', follow);
  }, []);
  return Object.fromEntries(new URLSearchParams(hash.slice(1)));
}
