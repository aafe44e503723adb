import { writeFileSync } from 'node:fs';
import { referenceFiles } from './reference.js';

for (const [path, text] of Object.entries(await referenceFiles())) writeFileSync(path, text);
