// Neither ships types. session.ts describes the little that it uses.
declare module "johnny-five";
declare module "firmata-io";
