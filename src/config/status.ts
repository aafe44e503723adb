import { z } from 'zod';
import { secret, text } from '../support/settings.js';

export const statusSchema = z
  .strictObject({
    listen: text().describe('The address and port of the status page, such as 127.0.0.1:8080.'),
    token: secret().describe('The token with which people and programs log in.'),
  })
  .optional()
  .describe('The status page, which is off unless this is set.');
