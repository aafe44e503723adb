import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { secureHeaders } from 'hono/secure-headers';
import { toProblem } from '../support/errors.js';
import { authRoutes } from './auth.js';
import { districtRoutes } from './district-routes.js';
import { METRICS_TYPE, metricsText } from './metrics.js';
import { overviewOf } from './overview.js';
import { homePage } from './pages/home.js';
import { CONTENT_POLICY } from './pages/layout.js';
import { refuse, show } from './respond.js';
import type { Site, SiteEnv } from './site.js';

const LARGEST_FORM = 16_384;

export function createApp(site: Site, token: string): Hono<SiteEnv> {
  return (
    new Hono<SiteEnv>()
      // Whether a host demands TLS is for the proxy in front to say.
      .use(secureHeaders({ strictTransportSecurity: false, xFrameOptions: 'DENY', referrerPolicy: 'same-origin' }))
      .use(async (c, next) => {
        await next();
        c.res.headers.set('Cache-Control', 'no-store');
        c.res.headers.set('Content-Security-Policy', `${CONTENT_POLICY}; frame-ancestors 'none'`);
      })
      .get('/healthz', (c) => c.text('ok\n'))
      .post('*', bodyLimit({ maxSize: LARGEST_FORM, onError: (c) => c.text('That form is too large.\n', 413) }))
      .route('/', authRoutes(site, token))
      .get('/', (c) => show(c, homePage(site.districts().map(overviewOf))))
      .get('/metrics', async (c) =>
        c.body(await metricsText(site.districts().map(overviewOf)), 200, { 'Content-Type': METRICS_TYPE }),
      )
      .route('/districts/:key', districtRoutes(site))
      .notFound((c) => refuse(c, 404, { message: 'There is no such page.', fix: 'Check the address.' }))
      .onError((error, c) => {
        const problem = toProblem(error);
        if (problem.code === 'run-unknown')
          return refuse(c, 404, { ...problem, fix: "Choose a run from the district's history." });
        site.log(`The status page could not answer: ${problem.message}`);
        return refuse(c, 500, problem);
      })
  );
}
