import { parseServerUrl, type ServerUrl } from '../../config/server-url';
import { refuseUnknownProtection, take } from '../../config/url-parameters';
import { takeTls, type UrlTls } from '../../config/url-tls';

export interface MysqlUrl extends ServerUrl {
  readonly tls: UrlTls | false | undefined;
  /** mysql2's options for how a password may travel. */
  readonly login: {
    readonly serverPublicKey: string | undefined;
    readonly allowPublicKeyRetrieval: boolean;
    readonly enableCleartextPlugin: boolean;
  };
}

export function parseMysqlUrl(address: string): MysqlUrl {
  const url = parseServerUrl(address);
  const { parameters } = url;
  const tls = takeTls(parameters);
  const login = {
    serverPublicKey: take(parameters, 'serverPublicKey'),
    allowPublicKeyRetrieval: take(parameters, 'allowPublicKeyRetrieval') === 'true',
    enableCleartextPlugin: take(parameters, 'enableCleartextPlugin') === 'true',
  };
  refuseUnknownProtection(parameters);
  return { ...url, tls, login };
}
