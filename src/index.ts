export { z } from 'zod';
export type { Class, Course, Draft, Enrollment, Org, Resource, Session, SourceKind, User } from './roster/records.js';
export { defineConnector } from './source/connector.js';
export type { Connector, Page, Probe, ReadContext, SourceEvent } from './source/connector.js';
export { ConnectorError, UsageError } from './support/errors.js';
export { filePath, secret, text, textList } from './support/settings.js';
export { jsonFetcher } from './source/fetcher.js';
export { connectionSettings } from './source/settings.js';
