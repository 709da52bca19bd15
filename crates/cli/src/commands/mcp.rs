mod member;
mod tool;
mod tools;
mod words;

use std::process::ExitCode;

use anyhow::Context;
use guildhall_artifact::AgentId;
use rmcp::model::{
    CallToolRequestParams, CallToolResponse, CallToolResult, ContentBlock, Implementation, ListToolsResult,
    PaginatedRequestParams, ServerCapabilities, ServerConfig,
};
use rmcp::service::{RequestContext, RoleServer};
use rmcp::{ErrorData, ServerHandler, ServiceExt};

use crate::{Outcome, connection::ServerArgs};
use member::Member;
use tools::TOOLS;

/// Let a language model take part as one agent, through MCP
///
/// Speaks the Model Context Protocol on standard input and output, until the input ends. Its tools act as
/// that agent and no other, and none of them is an owner's operation.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The agent to be; a token must be this agent's own
    #[arg(long = "as", value_name = "AGENT")]
    agent: AgentId,
    #[command(flatten)]
    server: ServerArgs,
}

pub(crate) async fn run(args: Args) -> Outcome {
    let (connection, organisation) = args.server.open().await?;
    let member = Member::join(connection, organisation.id, args.agent.to_string()).await?;
    let session = member.serve(rmcp::transport::stdio()).await;
    session.context("no MCP client began a session on standard input")?.waiting().await?;
    Ok(ExitCode::SUCCESS)
}

impl ServerHandler for Member {
    fn get_info(&self) -> ServerConfig {
        ServerConfig::new(ServerCapabilities::builder().enable_tools().build())
            .with_server_info(Implementation::new("guildhall", env!("CARGO_PKG_VERSION")))
            .with_instructions(self.instructions())
    }

    async fn list_tools(
        &self,
        _: Option<PaginatedRequestParams>,
        _: RequestContext<RoleServer>,
    ) -> Result<ListToolsResult, ErrorData> {
        Ok(ListToolsResult::with_all_items(TOOLS.iter().map(tool::Tool::definition).collect()))
    }

    async fn call_tool(
        &self,
        request: CallToolRequestParams,
        context: RequestContext<RoleServer>,
    ) -> Result<CallToolResponse, ErrorData> {
        let Some(tool) = TOOLS.iter().find(|tool| tool.name == request.name) else {
            return Err(ErrorData::invalid_params(format!("there is no tool {:?}", request.name), None));
        };
        let answer = tokio::select! {
            answer = self.call(tool, request.arguments.unwrap_or_default()) => answer,
            () = context.ct.cancelled() => Err("The call was cancelled.".to_owned()),
        };
        // A refusal is a result and not a protocol error, so that the model gets to read it.
        Ok(CallToolResponse::Complete(match answer {
            Ok(text) => CallToolResult::success(vec![ContentBlock::text(text)]),
            Err(text) => CallToolResult::error(vec![ContentBlock::text(text)]),
        }))
    }
}
