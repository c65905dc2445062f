/** The release. A test keeps it equal to the version in package.json. */
export const VERSION = '0.1.0';

/** The release date, as moduleVersion writes it (NTCIP 1201 2.2.3.5). */
export const RELEASE_DATE = '20261220';
