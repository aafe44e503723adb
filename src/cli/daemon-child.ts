import { registry } from '../../connectors/index.js';
import { serveOneTask } from '../daemon/child-side.js';

serveOneTask(registry);
