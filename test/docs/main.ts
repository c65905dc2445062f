import { writeFileSync } from 'node:fs';
import { OBJECTS_PAGE, objectsPage } from './objects-page.ts';
import { OPENAPI_FILE, openApiFile } from './openapi-file.ts';

writeFileSync(OBJECTS_PAGE, await objectsPage());
writeFileSync(OPENAPI_FILE, await openApiFile());
