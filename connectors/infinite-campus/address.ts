import type { Version } from '../../src/source/oneroster/profile.js';
import { STANDARD_PATHS, versionIn } from '../../src/source/oneroster/settings.js';
import { below } from '../../src/source/settings.js';

interface Given {
  url: string;
  tokenUrl?: string;
  appName?: string;
  version?: Version;
}

/** Whatever the settings don't tell is undefined. */
export interface Addresses {
  base?: string;
  tokenUrl?: string;
  /** As the address itself shows it. */
  version?: Version;
}

const FORMS: [path: RegExp, version: Version][] = [
  [/\/campus\/api\/oneroster\/v1p2\/(?<appName>[^/]+)$/, '1.2'],
  [/\/campus\/api$/, '1.2'],
  [/\/campus\/oneroster\/(?<appName>[^/]+)$/, '1.1'],
];

/** Campus's addresses, from whichever of its forms the administrator copied. */
export function addressesOf(given: Given): Addresses {
  const url = below(given.url);
  const root = url.replace(/\/ims\/oneroster(\/.*)?$/, '');
  const form = FORMS.find(([path]) => path.test(root));
  const { origin, pathname } = new URL(root);
  const campus = `${origin}${pathname.replace(/\/campus(\/.*)?$|\/$/, '')}/campus`;
  const inTokenUrl = given.tokenUrl && new URL(given.tokenUrl).searchParams.get('appName');
  const named = given.appName || inTokenUrl;
  const appName = named ? encodeURIComponent(named) : form?.[0].exec(root)?.groups?.appName;
  const tokenUrl = given.tokenUrl ?? (appName && `${campus}/oauth2/token?appName=${appName}`);

  const whole = /\/ims\/oneroster\/.*v1p[12]$/.test(url);
  if (whole) return { base: url, tokenUrl, version: versionIn(url) };
  if (form) return { base: root + STANDARD_PATHS[form[1]], tokenUrl, version: form[1] };
  // The versions have different user ids, so one is never guessed.
  if (!given.version || !appName) return { tokenUrl };
  const prefix = given.version === '1.2' ? 'api/oneroster/v1p2' : 'oneroster';
  return { base: `${campus}/${prefix}/${appName}${STANDARD_PATHS[given.version]}`, tokenUrl };
}
