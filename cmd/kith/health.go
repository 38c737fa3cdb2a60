package main

import (
	"crypto/tls"
	"io"
	"net"
	"net/http"
	"net/url"
	"time"

	"github.com/spf13/cobra"

	"kith/algo/fault"
)

func newHealth() *cobra.Command {
	command := &cobra.Command{
		Use:   "health",
		Short: "Exit 0 if the sidecar on this machine is ready; for a container's health check",
		Example: `  kith health
  kith health --live --http-listen 127.0.0.1:9000`,
	}
	listen := command.Flags().String("http-listen", defaultHTTPListen, "the `address` that kith serve was given")
	certificate := command.Flags().String("tls-cert", "", "the certificate `file` that kith serve was given, if any")
	live := command.Flags().Bool("live", false, "ask only whether it is alive, not whether it reaches its databases")
	command.RunE = func(command *cobra.Command, _ []string) error {
		host, port, err := net.SplitHostPort(*listen)
		if err != nil {
			return fault.Invalid.Errorf("`http_listen`: %w", err)
		}
		if host == "" || net.ParseIP(host).IsUnspecified() {
			host = "127.0.0.1"
		}
		address := url.URL{Scheme: "http", Host: net.JoinHostPort(host, port), Path: "/readyz"}
		if *certificate != "" {
			address.Scheme = "https"
		}
		if *live {
			address.Path = "/healthz"
		}
		return confirm(command, probe(address.String()), "The sidecar at %s is well.", address.Host)
	}
	return command
}

func probe(address string) error {
	// A certificate seldom names loopback, and this request carries and learns nothing secret.
	client := http.Client{Timeout: 10 * time.Second, Transport: &http.Transport{TLSClientConfig: &tls.Config{InsecureSkipVerify: true}}}
	response, err := client.Get(address)
	if err != nil {
		return fault.Unavailable.Errorf("no sidecar answers: %w; start kith serve, or give its `http_listen`", err)
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		said, _ := io.ReadAll(io.LimitReader(response.Body, 1024)) // the status is cause enough
		return fault.Unavailable.Errorf("the sidecar answers %s: %s", response.Status, said)
	}
	return nil
}
