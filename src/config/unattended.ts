import { z } from 'zod';
import { secret, text, textList } from '../support/settings.js';

/** The settings for running without a person. */
export const unattendedSettings = {
  schedule: text().default('0 20 * * *').describe('When the daemon runs: five cron fields, or six with seconds.'),
  notify: z
    .strictObject({
      webhook: secret().optional().describe('A Slack or Teams webhook address.'),
      heartbeat: secret().optional().describe('An address that is called after each good night.'),
      email: z
        .strictObject({
          smtp: secret().describe('The mail server, as smtp://user:password@host:587.'),
          from: text().describe("The sender's address."),
          to: textList().describe("The recipients' addresses."),
        })
        .optional()
        .describe('Alerts by e-mail.'),
    })
    .prefault({})
    .describe('Where alerts go.'),
};
