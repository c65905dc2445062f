import { writeFileSync } from 'node:fs';
import { OBJECTS_PAGE, objectsPage } from './objects-page.ts';

writeFileSync(OBJECTS_PAGE, await objectsPage());
